"""Noon is 14:00 on Saturday 4 May 2030 in Vienna."""

from dataclasses import replace

import pytest

from tests.support.live import at, on_a_line, point, ride, serving

DAY_S, HOUR_S = 86_400, 3600
LUNCH = {"earliest_start": "15:00", "latest_end": "17:00", "duration_s": 1800}
WEEKENDS = {"weekdays": ["sat", "sun"], "shift_start": "14:00", "shift_end": "22:00"}
ROSTER = {"weekly": [WEEKENDS | {"return_to": point(2), "breaks": [LUNCH]}], "dated": []}


@pytest.fixture
def api(tmp_path):
    with serving(tmp_path, replace(on_a_line(), timezone="Europe/Vienna")) as operator:
        yield operator.acting_as("dispatcher", "desk")


def breaks_on(api, date):
    shifts = api.read("/v1/shifts", date=date)["items"]
    return [(it["time"], it["taken"]) for shift in shifts for it in shift["breaks"]]


def test_the_desk_sets_a_roster_sees_its_days_and_takes_a_shift_away(api):
    assert api.read("/v1/vehicles/v0/roster")["roster"] is None
    assert api.put("/v1/vehicles/v0/roster", json=ROSTER).json() == {"moved": [], "unplaced": []}
    assert api.read("/v1/vehicles/v0/roster")["roster"] == ROSTER

    far_s = 28 * DAY_S + HOUR_S
    assert api.book(ride("far", at_s=far_s, booked_at=at(-60)))["vehicle_id"] == "v0"
    (shift,) = api.read("/v1/shifts", date="2030-06-01")["items"]
    assert (shift["shift_start"], shift["start"]) == (at(28 * DAY_S), pytest.approx(point(0)))
    assert breaks_on(api, "2030-06-01") == [(at(far_s + 120), False)]
    assert api.read("/v1/shifts", date="2030-06-03")["items"] == []
    plan = api.read("/v1/vehicles/v0/schedule", stops=2)
    assert [it["kind"] for it in plan["stops"]] == ["shift_start", "break"]
    assert api.read("/v1/vehicles/v0")["shift_start"] == at(0)

    dropped = api.delete("/v1/vehicles/v0/shifts/2030-06-01T14:00:00+02:00")
    assert dropped.json() == {"moved": [], "unplaced": ["far"]}
    assert api.read("/v1/shifts", date="2030-06-01")["items"] == []
    spare = {"shift_start": "2030-06-01T14:00:00", "shift_end": "2030-06-01T16:00:00"}
    added = {"vehicle_id": "spare", "capacity": 4, "roster": {"dated": [spare]}}
    assert api.post("/v1/vehicles", json=added).status_code == 201
    assert api.read("/v1/requests/far")["vehicle_id"] == "spare"

    api.book(ride("next week", at_s=7 * DAY_S))
    assert api.delete("/v1/vehicles/v0/roster").is_success
    assert api.read("/v1/vehicles/v0/schedule")["stops"][-1]["kind"] == "dropoff"


def test_a_past_day_stays_as_it_was_worked_when_the_roster_changes(api):
    api.put("/v1/vehicles/v0/roster", json=ROSTER)
    api.book(ride("first", at_s=HOUR_S, booked_at=at(0)))
    api.book(ride("a day later", at_s=DAY_S))
    api.put("/v1/vehicles/v0/roster", json={})
    assert breaks_on(api, "2030-05-04") == [(at(HOUR_S + 120), True)]


def test_a_faulty_roster_is_refused_with_its_place(shared_api):
    for roster, words in (
        (ROSTER, "--timezone"),
        ({"weekly": [WEEKENDS | {"brakes": []}]}, "brakes"),
        ({"weekly": [WEEKENDS | {"start": point(0, east_m=900)}]}, "weekly[0].start"),
    ):
        answer = shared_api.put("/v1/vehicles/v0/roster", json=roster)
        assert answer.status_code == 422
        assert words in answer.json()["detail"]
