"""Who hears what, what an idle stream costs, and catching up."""

import json
import time
from contextlib import ExitStack, contextmanager

import pytest
from sqlalchemy import event

from tests.support.live import Api, at, point, ride, serving
from tripfit.store import keys

pytestmark = pytest.mark.timeout(300)


@contextmanager
def stream(caller, after=None, **query):
    """Yield the blocks of a stream, each as its fields. A comment's name is empty."""

    def blocks(lines):
        block = {}
        for line in lines:
            if line:
                name, _, value = line.partition(": ")
                block[name] = json.loads(value) if name == "data" else value
            else:
                yield block
                block = {}

    headers = {"Last-Event-ID": after} if after else {}
    with caller.stream("GET", "/v1/events", params=query, headers=headers) as response:
        yield blocks(response.raise_for_status().iter_lines())


def until_alive(blocks):
    """Return the notices before the next sign of life, and its id."""
    notices = []
    while "data" in (block := next(blocks)):
        notices.append(block["data"])
    return notices, block["id"]


def test_a_stream_catches_up_on_just_what_it_missed_and_may_see(api):
    app = api.acting_as("app", "maps")
    with stream(app) as blocks:
        until_alive(blocks)
        app.book(ride("heard"))
        last_id = next(blocks)["id"]
    app.book(ride("missed"))
    api.book(ride("another's", passengers=3))
    app.command("DELETE", "/v1/requests/missed")
    with stream(app, last_id) as blocks:
        missed, last_id = until_alive(blocks)
        app.book(ride("next"))
        assert next(blocks)["data"]["request_id"] == "next"
    assert [(it["request_id"], it["state"]) for it in missed] == [
        ("missed", "scheduled"),
        ("missed", "cancelled"),
    ]


def test_after_a_restart_a_stream_gets_the_present_state_of_what_it_may_see(tmp_path):
    with serving(tmp_path) as api:
        made = api.new_key("app", "maps"), api.new_key("driver", "v0")
        app = Api(api.base_url, made[0]["secret"])
        with stream(app) as blocks:
            _, last_id = until_alive(blocks)
        for name in ("cancelled", "waits"):
            app.book(ride(name))
        api.book(ride("another's", passengers=3))
        app.command("DELETE", "/v1/requests/cancelled")
    with serving(tmp_path) as api:
        heard = []
        for caller in (*(Api(api.base_url, it["secret"]) for it in made), api):
            with stream(caller, last_id) as blocks:
                notices, _ = until_alive(blocks)
            heard.append([it.get("state") or it["type"] for it in notices])
    assert heard == [
        ["gap", "cancelled", "scheduled"],
        ["gap", "stop_list"],
        ["gap", "rejected", "cancelled", "scheduled", "stop_list"],
    ]


def test_notices_that_are_no_longer_kept_are_not_skipped_in_silence(api, monkeypatch):
    monkeypatch.setattr("tripfit_api.streams.listeners._KEPT", 1)
    with stream(api) as blocks:
        _, last_id = until_alive(blocks)
    api.book(ride("r1"))
    with stream(api, last_id) as blocks:
        assert [it["type"] for it in until_alive(blocks)[0]] == ["gap", "ride", "stop_list"]


def test_an_id_that_no_stream_sent_is_refused(shared_api):
    refusal = shared_api.get("/v1/events", headers={"Last-Event-ID": "yesterday"})
    assert refusal.status_code == 422
    assert "Last-Event-ID is 'yesterday'. Give the latest `id`" in refusal.json()["detail"]


def test_a_driver_can_ask_for_just_the_next_stops(api):
    driver = api.acting_as("driver", "v0")
    api.book(ride("now"))
    with stream(driver, stops=2) as blocks:
        until_alive(blocks)
        for hour in range(1, 9):  # Only the first of these is news: the stream had sent nothing.
            api.book(ride(f"r{hour}", at_s=3600 * hour, booked_at=at(0)))
        api.command("DELETE", "/v1/requests/now")
        plans = (it["data"] for it in blocks if "data" in it)
        told = [
            ([s["request_id"] for s in it["stops"]], it["more"])
            for it in (next(plans), next(plans))
        ]
    assert told == [(["now", "now"], 2), (["r1", "r1"], 14)]
    plan = driver.read("/v1/vehicles/v0/schedule", stops=3)
    assert (len(plan["stops"]), plan["more"]) == (3, 13)
    assert len(driver.read("/v1/vehicles/v0/schedule")["stops"]) == 16
    assert len(driver.read("/v1/vehicles/v0/route", stops=3)) == 3
    tap = {"kind": "boarded", "request_id": "r1", "time": at(3600)}
    left = driver.post("/v1/vehicles/v0/reports?stops=1", json=tap).json()
    assert ([it["kind"] for it in left["stops"]], left["more"]) == (["dropoff"], 14)
    (shown,) = api.read("/v1/fleet", stops=2)["vehicles"]
    assert (len(shown["drives"]), shown["more"], shown["on_board"]) == (2, 13, 1)


def test_idle_streams_and_others_notices_cost_no_query_of_their_own(api):
    gateway, looked_up = api.services["api"].gateway, []

    def note(_connection, _cursor, statement, *_):
        looked_up.extend([statement] * ("api_keys.digest" in statement))

    with ExitStack() as held:
        for k in range(5):
            until_alive(held.enter_context(stream(api.acting_as("driver", f"other{k}"))))
        event.listen(gateway.database.engine, "before_cursor_execute", note)
        api.book(ride("r1"))
        time.sleep(1.5)
    assert len(looked_up) == 1  # The booking's.


def test_a_key_revoked_through_another_copy_hears_and_reports_no_more(api):
    made, database = api.new_key("driver", "v0"), api.services["api"].database
    driver = Api(api.base_url, made["secret"])
    fix = {"kind": "position", "position": point(0), "time": at(0)}
    assert driver.post("/v1/vehicles/v0/reports", json=fix).status_code == 204
    with stream(driver) as blocks:
        until_alive(blocks)
        with database.engine.begin() as connection:
            keys.revoke(connection, made["key_id"], 0)
        api.book(ride("later"))
        assert "later" not in str(list(blocks))
    assert driver.post("/v1/vehicles/v0/reports", json=fix).status_code == 401
