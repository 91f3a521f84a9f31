"""What one caller can do to another, and learn of another."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import AsyncMock

import pytest

from tests.support.live import Api, on_a_line, ride, serving


def test_an_early_cancellation_binds_its_app_alone_and_counts_nothing(tmp_path):
    with serving(tmp_path) as api:
        ours = api.acting_as("app", "ours")
        assert {ours.delete(f"/v1/requests/{it}").status_code for it in ("r1", "r2")} == {404}
        assert api.delete("/v1/requests/r3").status_code == 404
        assert api.read("/v1/requests")["items"] == []
        assert api.read("/v1/figures", since="2000-01-01T00:00:00Z")["requests"] == 0
        assert api.read("/v1/statistics")["areas"][0]["cancelled"] == 0
    with serving(tmp_path) as api:
        ours, theirs = api.acting_as("app", "ours"), api.acting_as("app", "theirs")
        assert theirs.book(ride("r1"))["status"] == "accepted"
        assert ours.book(ride("r2"))["reason"] == "cancelled"
        assert theirs.book(ride("r3"))["reason"] == "cancelled"  # The operator's binds all.
        assert api.read("/v1/statistics")["areas"][0]["cancelled"] == 2


def test_anothers_ride_is_answered_as_an_unknown_one(tmp_path):
    def answers(name):
        reports = ({"kind": it, "request_id": name} for it in ("arrived", "boarded", "no_show"))
        found = [app.request(method, f"/v1/requests/{name}") for method in ("GET", "DELETE")]
        found += [app.post(f"/v1/requests/{name}/move", json={"vehicle_id": "v0"})]
        found += [driver.post("/v1/vehicles/bus/reports", json=it) for it in reports]
        found += [driver.get(f"/v1/vehicles/{name}"), driver.post(f"/v1/vehicles/{name}/breakdown")]
        return [(it.status_code, it.text.replace(name, "ID")) for it in found]

    with serving(tmp_path) as api:
        theirs = api.acting_as("app", "theirs")
        theirs.book(ride("completed", 0, 1))
        theirs.book(ride("v0", 1, 9, at_s=100))
        theirs.book(ride("rejected", at_s=100, passengers=9))
        api.command("POST", "/v1/vehicles", json={"vehicle_id": "bus", "capacity": 8})
        app, driver = api.acting_as("app", "ours"), api.acting_as("driver", "bus")
        unknown = answers("nobody")
        for name in ("completed", "v0", "rejected"):
            assert answers(name) == unknown
        assert [status for status, _ in unknown] == [404, 404, 403, 404, 404, 404, 403, 403]


def test_an_apps_open_bookings_are_capped_even_when_they_come_at_once(tmp_path, monkeypatch):
    with serving(tmp_path, on_a_line(vehicles=9), max_open_bookings=3) as api:
        app = api.acting_as("app", "eager")
        with monkeypatch.context() as patch:  # What could not be sent takes no place.
            patch.setattr(api.services["api"].gateway.bus, "send", AsyncMock(side_effect=OSError))
            assert app.post("/v1/requests", json=ride("lost")).status_code == 503
        with ThreadPoolExecutor(12) as pool:
            asked = [ride(f"r{number}") for number in range(12)]
            answers = list(pool.map(lambda it: app.post("/v1/requests", json=it), asked))
        taken = [it.json()["request_id"] for it in answers if it.is_success]
        refusals = [it.json()["detail"] for it in answers if it.status_code == 429]
        assert (len(taken), len(refusals)) == (3, 9)
        assert "limit of 3 open bookings. Cancel one" in refusals[0]
        assert app.book(ride(taken[0]))["status"] == "accepted"
        assert api.acting_as("app", "other").book(ride("theirs"))["status"] == "accepted"
        app.command("DELETE", f"/v1/requests/{taken[0]}")
        assert app.book(ride("one more"))["status"] == "accepted"


@pytest.mark.timeout(60)
def test_a_ride_booked_after_a_key_is_revoked_is_not_streamed(api):
    made = api.new_key("operator", "leaving")
    with Api(api.base_url, made["secret"]).stream("GET", "/v1/events") as stream:
        chunks = stream.iter_bytes()
        next(chunks)
        api.delete(f"/v1/keys/{made['key_id']}")
        api.book(ride("later"))
        assert b"later" not in b"".join(chunks)


def test_a_key_revoked_while_its_body_is_on_the_way_books_nothing(api):
    made, body = api.new_key("app", "leaving"), json.dumps(ride("r1"))
    head = (
        f"POST /v1/requests HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {made['secret']}\r\n"
        f"Content-Length: {len(body)}\r\nExpect: 100-continue\r\n\r\n"
    )
    with socket.create_connection((api.base_url.host, api.base_url.port), 30) as caller:
        caller.sendall(head.encode())
        assert b" 100 " in caller.recv(1000)
        api.delete(f"/v1/keys/{made['key_id']}")
        caller.sendall(body.encode())
        assert b" 401 " in caller.recv(1000)
    assert api.read("/v1/requests")["items"] == []
