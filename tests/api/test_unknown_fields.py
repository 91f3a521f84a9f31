"""Fields and parameters that a route does not know."""

import pytest

from tests.support.live import at, point, ride


@pytest.mark.parametrize(
    ("line", "body", "meant"),
    [
        ("POST /v1/requests", ride("r1", at_s=None, pickupTime=at(900)), "pickup_time"),
        ("POST /v1/quotes", ride("r1", wheelchair=True), "wheelchairs"),
        ("POST /v1/vehicles", {"vehicle_id": "x", "capacity": 4, "shiftEnd": at(9)}, "shift_end"),
        ("PATCH /v1/vehicles/v0", {"Capacity": 4}, "capacity"),
        ("POST /v1/vehicles/v0/breakdown", {"positon": point(1)}, "position"),
        ("POST /v1/keys", {"role": "app", "Name": "x"}, "name"),
        ("GET /v1/requests?atRisk=true", None, "at_risk"),
        ("PATCH /v1/sorter?areas=north", {"cutoff": 3}, "area"),
        ("GET /gofs/a/wait_time?pickup_lat=5&pickup_lon=1&dropoff_lat=5", None, "drop_off_lat"),
    ],
)
def test_a_near_miss_is_refused(shared_api, line, body, meant):
    answer = shared_api.request(*line.split(), json=body)
    assert answer.status_code == 422
    assert f"Write {meant} instead" in answer.json()["detail"]


def test_a_parameter_given_twice_loses_no_value_in_silence(shared_api):
    answer = shared_api.get("/v1/requests?state=scheduled&state=on_board")
    assert (answer.status_code, answer.json()["detail"][:16]) == (422, "state is given 2")


def test_what_is_passed_over_is_named_in_a_header_and_once_in_the_log(api, caplog):
    def named(**extras):
        answer = api.post("/v1/requests?_=1", json=ride("r1", **extras)).raise_for_status()
        return answer.headers["Tripfit-Ignored"]

    assert named(notes="ring", **{"a\r\nb: ü": 1}) == "_, notes, a%0D%0Ab%3A%20%C3%BC"
    assert len(named(**{"€" * 99 + str(number): 1 for number in range(40)})) < 1100
    assert "Tripfit-Ignored" not in api.post("/v1/requests", json=ride("r1")).headers
    (line,) = (it for it in caplog.records if it.message == "Ignored unknown fields")
    assert "notes" in line.fields
