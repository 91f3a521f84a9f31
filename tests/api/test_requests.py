import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest

from tests.support.bad_requests import BAD_REQUESTS
from tests.support.live import at, eventually, on_a_line, point, ride, serving


def test_a_ride_runs_from_its_promise_to_its_end(api):
    # From node 0, node 1 is 60 s away and node 3 another 120 s. The window is 300 s.
    assert api.book(ride("r1")) == {
        "request_id": "r1",
        "status": "accepted",
        "vehicle_id": "v0",
        "pickup_time": at(60),
        "dropoff_time": at(180),
        "pickup_by": at(300),
        "dropoff_by": at(420),
    }
    states = [api.read("/v1/requests/r1")["state"]]
    for now_s in (60, 180):
        api.book(ride(f"too many at {now_s}", at_s=now_s, passengers=3))
        states.append(api.read("/v1/requests/r1")["state"])
    assert states == ["scheduled", "on_board", "completed"]
    (figures,) = api.read("/v1/statistics")["areas"]
    assert figures["rejected_by_reason"] == {"party_too_large": 2}
    assert (figures["accepted"], figures["completed"], figures["wait_mean_s"]) == (1, 1, 60)
    assert (
        'tripfit_rejected_total{area="default",reason="party_too_large"} 2.0'
        in api.get("/metrics").text
    )


def test_the_estimate_moves_and_the_first_decision_does_not(tmp_path):
    with serving(tmp_path, on_a_line(boarding_s=10)) as api:
        first = api.book(ride("r1", 1, 4))
        api.book(ride("r2", 2, 4))  # Boards on the way, for 10 s.
        assert first["dropoff_time"] == at(250)
        assert api.read("/v1/requests/r1")["dropoff_time"] == at(260)
        assert api.book(ride("r1", 1, 4)) == first


def test_a_request_sent_many_times_at_once_is_booked_once(api):
    with ThreadPoolExecutor(6) as pool:
        decisions = list(pool.map(api.book, [ride("r1")] * 6))
    assert decisions == [decisions[0]] * 6
    assert len(api.read("/v1/vehicles/v0/schedule")["stops"]) == 2


def test_of_two_requests_racing_for_one_id_one_wins(api):
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda it: api.post("/v1/requests", json=ride("r1", 1, it)), [3, 4])
    assert sorted(answer.status_code for answer in answers) == [200, 409]


@pytest.mark.parametrize(("body", "cause"), BAD_REQUESTS.values(), ids=BAD_REQUESTS)
def test_a_bad_request_is_refused_with_its_cause(shared_api, body, cause):
    answer = shared_api.post("/v1/requests", content=body)
    assert answer.status_code == (413 if len(body) > 65_536 else 422)
    assert cause in answer.json()["detail"]
    assert shared_api.book(ride("next"))["status"] == "accepted"


def test_a_long_body_of_unstated_length_is_refused(shared_api):
    chunks = iter([b" " * 50_000] * 4)
    assert shared_api.post("/v1/requests", content=chunks).status_code == 413


@pytest.mark.parametrize("request_id", ["a/b", "<b>ü</b> 100%", "?#", "=1+1"])
def test_any_printable_id_can_be_looked_up(shared_api, request_id):
    shared_api.book(ride(request_id, passengers=3, note="an unknown field"))
    assert shared_api.read(f"/v1/requests/{quote(request_id)}")["request_id"] == request_id


def test_requests_are_listed_in_pages(api):
    for number in range(5):
        api.book(ride(f"r{number}"))
    pages = [api.read("/v1/requests", limit=2)]
    while pages[-1]["next"]:
        pages.append(api.read("/v1/requests", limit=2, after=pages[-1]["next"]))
    ids = [[item["request_id"] for item in page["items"]] for page in pages]
    assert ids == [["r4", "r3"], ["r2", "r1"], ["r0"]]
    assert api.read("/v1/requests", state="completed")["items"] == []
    assert "after is 'x'" in api.get("/v1/requests?after=x").json()["detail"]


def test_on_the_wall_clock_no_request_moves_time(tmp_path):
    now = datetime.now(UTC)
    with serving(tmp_path, clock="wall") as api:
        tomorrow = (now + timedelta(days=1)).isoformat()
        later = api.book(ride("later", pickup_time=tomorrow, booked_at=tomorrow))
        soon = api.book(ride("now", at_s=None))
        gone = api.book(ride("gone", pickup_time=(now - timedelta(hours=1)).isoformat()))
        zoneless = api.post("/v1/requests", json=ride("r", pickup_time="2030-01-01T10:00:00"))
    assert later["status"] == "accepted"
    assert now < datetime.fromisoformat(soon["pickup_time"]) < now + timedelta(minutes=30)
    assert gone["reason"] == "window_passed"
    assert "no zone" in zoneless.json()["detail"]


def test_on_the_wall_clock_rides_end_by_themselves_and_are_forgotten(tmp_path):
    with serving(tmp_path, clock="wall", keep_days=1 / 86_400) as api:
        api.book(ride("r1", 0, 0, at_s=None))
        eventually(lambda: api.get("/v1/requests/r1").status_code == 404)
        assert api.read("/v1/statistics")["areas"][0]["completed"] == 1


def test_an_app_hears_of_its_riders_and_a_driver_of_their_stops(api):
    def events(response):
        return (json.loads(line[6:]) for line in response.iter_lines() if line.startswith("data: "))

    app, driver = api.acting_as("app", "maps"), api.acting_as("driver", "v0")
    with app.stream("GET", "/v1/events") as riders, driver.stream("GET", "/v1/events") as stops:
        api.book(ride("another app's", passengers=3))
        app.book(ride("r1"))
        notice, plan = next(events(riders)), next(it for it in events(stops) if it["stops"])
    assert (notice["request_id"], notice["pickup_time"]) == ("r1", at(60))
    assert [(it["kind"], it["time"], it["lat"]) for it in plan["stops"]] == [
        ("pickup", at(60), point(1)["lat"]),
        ("dropoff", at(180), point(3)["lat"]),
    ]
