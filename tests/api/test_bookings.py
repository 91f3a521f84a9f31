"""Changes, return trips, offers and weekly trips over HTTP."""

from dataclasses import replace

import pytest

from tests.support.coverage import around
from tests.support.live import at, on_a_line, point, ride, serving

WEEKLY = {"weekdays": ["mon", "thu"], "pickup": point(1), "dropoff": point(3), "arrive_by": "09:00"}


@pytest.fixture(scope="module")
def vienna(tmp_path_factory):
    """Open from 08:00 to 18:00, which is from 06:00 to 16:00 in UTC. It is noon there."""
    coverage = around((0, 9), opening_hours="08:00-18:00", timezone="Europe/Vienna")
    plan = replace(on_a_line(), coverage=coverage, timezone="Europe/Vienna")
    with serving(tmp_path_factory.mktemp("store"), plan) as api:
        api.book(ride("first"))
        yield api


def test_a_change_takes_a_whole_request_or_some_of_its_fields(api):
    app, request = api.acting_as("app", "ours"), ride("r/1", at_s=600, booked_at=at(0))
    app.book(request)
    assert (
        app.patch("/v1/requests/r/1", json={"passengers": 2}).json()["request"]["passengers"] == 2
    )
    changed = app.patch("/v1/requests/r/1", json=request | {"pickup_time": at(900)}).json()
    assert (changed["pickup_time"], changed["request"]["passengers"]) == (at(900), 2)
    assert api.acting_as("app", "theirs").patch("/v1/requests/r/1", json={}).status_code == 404


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"passengers": 3}, 409, "party_too_large"),
        ({"pickup": point(1, east_m=9000)}, 409, "outside_service_area"),
        ({"pickup_time": at(5 * 3600)}, 409, "Try 2030-05-04T15:59:00+00:00"),
        ({"passengers": 0}, 422, "both 0"),
        ({"pickup_time": at(0), "arrive_by": at(0)}, 422, "Give one of them"),
        ({"request_id": "another"}, 422, "cannot be changed"),
        ({"return_trip": {"pickup_time": at(9000)}}, 422, "a ride of its own"),
        ({"pasengers": 2}, 422, "passengers"),
        ({"pickup": None}, 422, "pickup is null"),
    ],
)
def test_a_change_that_is_refused_changes_nothing(vienna, change, status, words):
    vienna.book(ride("later", at_s=3600, booked_at=at(0), rider={"name": "Ann"}))
    before = vienna.read("/v1/requests/later")
    answer = vienna.patch("/v1/requests/later", json=change | {"rider": {"name": "Bob"}})
    assert (answer.status_code, words in answer.json()["detail"]) == (status, True)
    assert vienna.read("/v1/requests/later") == before


def test_a_closed_hour_is_offered_the_last_and_the_first_that_are_open(vienna):
    decision = vienna.book(ride("night", at_s=11 * 3600, booked_at=at(0)))
    assert (decision["earlier_time"], decision["later_time"]) == (at(4 * 3600 - 60), at(18 * 3600))


def test_a_return_trip_is_two_rides_of_one_rider(vienna):
    back = {"arrive_by": at(9000), "request_id": "home"}
    request = ride("out", at_s=7200, booked_at=at(0), return_trip=back, rider={"name": "Cy"})
    assert vienna.book(request)["return_trip"]["dropoff_by"] == at(9000)
    home = vienna.read("/v1/requests/home")["request"]
    assert (home["pickup"], home["rider"]) == (point(3), {"name": "Cy"})
    assert vienna.post("/v1/requests", json=request | {"request_id": "new"}).status_code == 409


@pytest.mark.parametrize(
    ("back", "words"),
    [
        ({}, "Neither return_trip.pickup_time nor"),
        ({"pickupTime": at(0)}, "Write return_trip.pickup_time"),
        ({"pickup_time": at(0), "request_id": "r"}, "Give return_trip.request_id another"),
    ],
)
def test_a_faulty_return_trip_is_refused(vienna, back, words):
    assert words in vienna.post("/v1/requests", json=ride("r", return_trip=back)).json()["detail"]


def test_a_weekly_trip_is_booked_found_and_ended(vienna):
    desk, path = vienna.acting_as("dispatcher", "desk"), "/v1/weekly-trips/dialysis"
    trip = WEEKLY | {"return_time": "13:00", "rider": {"name": "Dora Weiß"}}
    made = desk.put(path, json=trip).json()
    assert (made["trip"], len(made["bookings"])) == (trip, 8)
    assert desk.read("/v1/requests/dialysis-2030-05-06")["dropoff_by"] == "2030-05-06T07:00:00Z"
    assert [it["trip"] for it in desk.read("/v1/weekly-trips", q="weiss")["items"]] == [trip]
    assert desk.put(path, json=trip | {"rider": {"name": "Dora Roth"}}).is_success
    assert len(desk.read("/v1/requests", q="roth", state="scheduled")["items"]) == 16
    assert desk.delete(path).json()["trip"] is None
    assert len(desk.read("/v1/requests", q="roth", state="cancelled")["items"]) == 16
    assert desk.read("/v1/weekly-trips")["items"] == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"arrive_by": "9 am"}, "arrive_by is '9 am'"),
        ({"arrive_by": None}, "Neither"),
        ({"weekdays": ["Monday"]}, "weekdays"),
        ({"except": ["2030-05-06"]}, "except"),
        ({"first_date": "2030-06-02", "last_date": "2030-06-01"}, "last_date"),
        ({"dropoff": point(3, east_m=9000)}, "where no vehicle goes"),
    ],
)
def test_a_faulty_weekly_trip_is_refused(vienna, fault, words):
    answer = vienna.put("/v1/weekly-trips/w", json=WEEKLY | fault)
    assert (answer.status_code, words in answer.json()["detail"]) == (422, True)


def test_a_weekly_trip_needs_a_local_clock(shared_api):
    assert "--timezone" in shared_api.put("/v1/weekly-trips/w", json=WEEKLY).json()["detail"]
