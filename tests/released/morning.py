"""The morning that each release's stores hold."""

from tests.support.live import at, point, ride

KEEP_DAYS = 36_500  # What has finished is forgotten by the wall clock, and these stores grow old.
STATES = {
    "done": "completed",
    "riding": "on_board",
    "tomorrow": "scheduled",
    "too many": "rejected",
    "called off": "cancelled",
}


def a_morning(api):
    shift = {"shift_start": at(7200), "shift_end": at(9000), "return_to": point(0)}
    api.book(ride("done", 0, 1))
    api.command("POST", "/v1/vehicles", json={"vehicle_id": "bus", "capacity": 8, **shift})
    api.book(ride("riding", 1, 9, at_s=60))
    for name in ("tomorrow", "called off"):
        api.book(ride(name, at_s=86_400, booked_at=at(60)))
    api.command("DELETE", "/v1/requests/called off")
    api.book(ride("too many", at_s=200, passengers=9))
    api.command("PATCH", "/v1/sorter", json={"cutoff": 3})
    api.new_key("app", "an app")


def assert_the_morning_is_whole(api):
    rides = {it["request_id"]: it["state"] for it in api.read("/v1/requests")["items"]}
    assert {name: rides[name] for name in STATES} == STATES
    assert api.book(ride("done", 0, 1))["dropoff_time"] == at(60)
    assert api.read("/v1/vehicles/bus")["shift_end"] == at(9000)
    assert api.read("/v1/sorter")["cutoff"] == 3
    assert "an app" in [it["name"] for it in api.read("/v1/keys")]


def let_two_days_pass(api):
    """Return how many rides are then completed, and how many promises broken."""
    api.book(ride("the day after", at_s=2 * 86_400))
    (figures,) = api.read("/v1/statistics")["areas"]
    return figures["completed"], figures["promises_broken"]
