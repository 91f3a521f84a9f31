"""Browser apps on other origins."""

import click
import pytest
from click.testing import CliRunner

from tests.support.live import Api, serving
from tripfit.store import keys
from tripfit_cli.options.origins import origins_option

OURS = "https://app.example.org"


def preflight(api, origin):
    asking = {
        "Origin": origin,
        "Access-Control-Request-Method": "DELETE",
        "Access-Control-Request-Headers": "authorization,content-type",
    }
    return Api(api.base_url, None).options("/v1/requests/r1", headers=asking)


def test_no_origin_is_allowed_unless_it_is_set(shared_api):
    assert "Access-Control-Allow-Origin" not in preflight(shared_api, OURS).headers


def test_an_allowed_origin_passes_the_preflight_and_can_read_errors(tmp_path, monkeypatch):
    with serving(tmp_path, origins=(OURS,)) as api:
        allowed = preflight(api, OURS)
        assert "authorization" in allowed.headers["Access-Control-Allow-Headers"]
        assert "Access-Control-Allow-Origin" not in preflight(api, f"{OURS}.example.com").headers
        monkeypatch.setattr(keys, "every", lambda _: 1 / 0)
        answers = [allowed, Api(api.base_url, None).get("/v1/areas", headers={"Origin": OURS})]
        paths = "/v1/areas", "/v1/vehicles?limit=0", "/v1/keys"
        answers += [api.get(it, headers={"Origin": OURS}) for it in paths]
    assert [it.status_code for it in answers] == [200, 401, 200, 422, 500]
    assert {it.headers["Access-Control-Allow-Origin"] for it in answers} == {OURS}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("HTTPS://App.example.org:443/, http://localhost:8080", f"{OURS} http://localhost:8080"),
        ("app.example.org", "is not an origin"),
        (f"{OURS}/book", "is not an origin"),
    ],
)
def test_origins_are_read_as_browsers_send_them(given, words):
    command = click.command()(origins_option(lambda origins: click.echo(" ".join(origins))))
    assert words in CliRunner().invoke(command, ["--allow-origin", given]).output
