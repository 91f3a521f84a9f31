import json

import pytest

from tests.support.coverage import around
from tripfit.errors import InputError
from tripfit.settings import Settings
from tripfit_cli.options.area_file import read_areas
from tripfit_cli.options.gofs_file import read_gofs_settings

LEAST = {"public_url": "https://example.org", "name": "Hop", "language": "en", "timezone": "UTC"}


def written(tmp_path, **changes):
    lines = [f"{key} = {json.dumps(it)}" for key, it in (LEAST | changes).items() if it is not None]
    (tmp_path / "feed.toml").write_text("\n".join(lines))
    return tmp_path / "feed.toml"


def test_each_area_is_published_by_a_line_of_its_own(tmp_path):
    written(tmp_path)
    (tmp_path / "areas.toml").write_text('[a]\nmap = "x"\ngofs = "feed.toml"\n[b]\nmap = "x"')
    a, b = read_areas(tmp_path / "areas.toml", Settings(), None)
    assert (a.gofs.name, b.gofs) == ("Hop", None)


def test_the_time_zone_is_the_service_areas(tmp_path):
    coverage = around((0, 1), timezone="Asia/Tokyo")
    assert read_gofs_settings(written(tmp_path, timezone=None), coverage).timezone == "Asia/Tokyo"
    with pytest.raises(InputError, match="the service area's is Asia/Tokyo"):
        read_gofs_settings(written(tmp_path), coverage)


@pytest.mark.parametrize("key", LEAST)
def test_nothing_is_made_up(tmp_path, key):
    with pytest.raises(InputError, match=f"feed.toml: {key} is missing"):
        read_gofs_settings(written(tmp_path, **{key: None}), None)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("public_url", "example.org"),
        ("public_url", "https://example.org/?a=b"),
        ("booking_url", "javascript:alert(1)"),
        ("url", "https://example.org/a b"),
        ("name", ""),
        ("name", 7),
        ("language", "English"),
        ("timezone", "+01:00"),
        ("phone_number", "030 123456"),
        ("email", "nobody"),
        ("brand_color", "#003366"),
        ("quotes_per_s", -1),
        ("colour", "003366"),
    ],
)
def test_a_mistake_is_named(tmp_path, key, value):
    with pytest.raises(InputError, match=f"feed.toml: .*{key}"):
        read_gofs_settings(written(tmp_path, **{key: value}), None)
