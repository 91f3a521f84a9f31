"""The routes of a service day. Their rules are tested beside the scheduler."""

from tests.support.live import at, eventually, point, ride

BUS = {"vehicle_id": "bus", "capacity": 8, "start": point(4)}


def test_a_quote_books_nothing(api):
    api.book(ride("start the clock", passengers=3))
    body = {name: value for name, value in ride("r1").items() if name != "request_id"}
    quote = api.acting_as("app", "maps").post("/v1/quotes", json=body).json()
    assert (quote["status"], quote["pickup_time"]) == ("available", at(60))
    assert api.read("/v1/vehicles/v0/schedule")["stops"] == []
    assert len(api.read("/v1/requests")["items"]) == 1


def test_an_app_cancels_its_own_rides_only(api):
    ours, theirs = api.acting_as("app", "ours"), api.acting_as("app", "theirs")
    ours.book(ride("a/1"))
    assert theirs.delete("/v1/requests/a/1").status_code == 404
    assert [ours.delete("/v1/requests/a/1").json()["state"] for _ in range(2)] == ["cancelled"] * 2
    assert api.read("/v1/statistics")["areas"][0]["cancelled"] == 1


def test_a_cancellation_that_comes_first_still_holds(api):
    assert "it is cancelled" in api.delete("/v1/requests/r1").json()["detail"]
    assert api.book(ride("r1"))["reason"] == "cancelled"
    assert api.read("/v1/requests/r1")["state"] == "cancelled"


def test_a_driver_reports_a_ride_from_end_to_end(api):
    def report(**body):
        return driver.post("/v1/vehicles/v0/reports", json=body)

    driver = api.acting_as("driver", "v0")
    api.book(ride("r1"))
    assert report(kind="position", position=point(0), time=at(250)).status_code == 204
    eventually(lambda: api.read("/v1/vehicles/v0")["seen_at"] == at(250))
    assert "no request_id" in report(kind="boarded").json()["detail"]
    assert driver.post("/v1/vehicles/v1/reports", json={"kind": "delay"}).status_code == 403
    api.book(ride("r2", at_s=250))
    report(kind="delay", delay_s=400)
    assert [it["request_id"] for it in api.read("/v1/requests", at_risk=True)["items"]] == ["r2"]
    assert [it["kind"] for it in report(kind="boarded", request_id="r2").json()["stops"]] == [
        "dropoff"
    ]
    assert report(kind="alighted", request_id="r2").json()["stops"] == []


def test_an_operator_moves_a_rider_and_reports_a_breakdown(api):
    api.book(ride("r1"))
    added = api.post(
        "/v1/vehicles", json=BUS | {"shift_end": at(3600), "return_to": point(9)}
    ).json()
    assert (added["shift_end"], added["return_to"], added["activity"]) == (
        at(3600),
        point(9),
        "idle",
    )
    assert (
        api.post("/v1/requests/r1/move", json={"vehicle_id": "bus"}).json()["vehicle_id"] == "bus"
    )
    assert api.post("/v1/vehicles/bus/breakdown").json()["activity"] == "retired"
    assert api.read("/v1/requests/r1")["vehicle_id"] == "v0"
    back = api.patch(
        "/v1/vehicles/bus", json={"retired": False, "shift_end": None, "return_to": None}
    )
    assert (back.json()["activity"], back.json()["shift_end"]) == ("idle", None)
