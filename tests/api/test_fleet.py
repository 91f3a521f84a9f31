from dataclasses import replace

import pytest

from tests.support.live import at, on_a_line, point, ride, serving
from tests.support.networks import network, two_way

BUS = {"vehicle_id": "bus", "capacity": 8, "start": point(9)}


def test_an_added_vehicle_serves_from_where_it_starts(tmp_path):
    with serving(tmp_path, on_a_line(vehicles=0)) as api:
        assert api.book(ride("r0"))["reason"] == "no_vehicles"
        api.command("POST", "/v1/vehicles", json=BUS).raise_for_status()
        assert api.book(ride("r1", 8, 7, passengers=8))["pickup_time"] == at(60)
        (listed,) = api.read("/v1/vehicles")["items"]
        legs = api.read("/v1/vehicles/bus/route")
    assert (listed["activity"], listed["position"]) == ("serving", point(9))
    assert legs[1] == {
        "time_ms": 60_000,
        "length_m": 500,
        "points": [list(point(8).values()), list(point(7).values())],
    }


def test_a_retired_vehicle_keeps_its_promises_and_makes_no_more(api):
    api.book(ride("r1"))
    api.command("DELETE", "/v1/vehicles/v0").raise_for_status()
    assert api.read("/v1/vehicles/v0")["activity"] == "serving"
    assert api.book(ride("r2", at_s=200))["reason"] == "no_vehicles"
    assert api.read("/v1/requests/r1")["state"] == "completed"
    assert api.read("/v1/vehicles/v0")["activity"] == "retired"
    api.command("PATCH", "/v1/vehicles/v0", json={"retired": False, "capacity": 5})
    assert api.book(ride("r3", at_s=200, passengers=5))["status"] == "accepted"


@pytest.mark.parametrize(
    ("call", "body", "status", "words"),
    [
        ("POST /v1/vehicles", BUS | {"vehicle_id": "v0"}, 409, "'v0' already"),
        ("POST /v1/vehicles", BUS | {"vehicle_id": "a/b"}, 422, "nor /"),
        ("POST /v1/vehicles", BUS | {"start": point(0, east_m=900)}, 422, "too far from any"),
        ("POST /v1/vehicles", BUS | {"area": "moon"}, 422, "no area 'moon'"),
        ("PATCH /v1/vehicles/v0", {"capacity": 1}, 409, "need 2 seats"),
        ("PATCH /v1/vehicles/v0", {"seats": 1}, 422, "unknown field `seats`"),
        ("DELETE /v1/vehicles/v9", None, 404, "no vehicle 'v9'"),
        ("PATCH /v1/sorter", {"weights": {"speed": 1}}, 422, "each of detour"),
        ("PATCH /v1/sorter", {"cutoff": 0}, 422, "cutoff is 0"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(shared_api, call, body, status, words):
    shared_api.book(ride("two", passengers=2))
    answer = shared_api.request(*call.split(), json=body)
    assert answer.status_code == status
    assert words in answer.json()["detail"]


def test_vehicles_are_listed_in_pages(tmp_path):
    with serving(tmp_path, on_a_line(vehicles=3)) as api:
        first = api.read("/v1/vehicles", limit=2)
        last = api.read("/v1/vehicles", limit=2, after=first["next"])
    assert [it["vehicle_id"] for it in first["items"] + last["items"]] == ["v0", "v1", "v2"]
    assert last["next"] is None


def test_requests_and_commands_find_their_area(tmp_path):
    east = network([(9000, 0), (9000, 500)], two_way({(0, 1): 30}))
    far = {"pickup": point(0, 9000), "dropoff": point(1, 9000)}
    plans = replace(on_a_line(), name="west"), replace(on_a_line(0, east), name="east")
    with serving(tmp_path, *plans) as api:
        assert "west, east" in api.get("/v1/sorter").json()["detail"]
        api.command("POST", "/v1/vehicles", json=BUS | {"start": far["pickup"]})
        api.command("PATCH", "/v1/vehicles/bus", json={"capacity": 9})
        assert api.book(ride("e", passengers=9) | far)["vehicle_id"] == "bus"
        assert api.book(ride("w"))["vehicle_id"] == "west-v0"
        assert api.book(ride("across") | {"pickup": far["pickup"]})["reason"].startswith("dropoff")
        assert api.book(ride("off") | {"pickup": point(0, 4000)})["reason"].startswith("pickup")
        assert [it["area"] for it in api.read("/v1/vehicles", area="east")["items"]] == ["east"]
