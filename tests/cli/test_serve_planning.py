"""Planning ahead in `tripfit serve`."""

from datetime import UTC, datetime

import pytest

from tests.support import tomorrow
from tests.support.live import KEY, Api, at, eventually, on_a_line, ride, serving
from tripfit.service import health

pytestmark = pytest.mark.slow


def as_request(row):
    ends = {it: {"lat": row[f"{it}_lat"], "lon": row[f"{it}_lon"]} for it in ("pickup", "dropoff")}
    return {"request_id": row["request_id"], "pickup_time": row["pickup_time"], **ends}


def planning(api):
    return api.read("/v1/statistics")["areas"][0]["planning"]


def test_a_kill_amid_planning_loses_no_booking_and_no_saving(service, tmp_path):
    settings = {"TRIPFIT_DATA_DIR": str(tmp_path), "TRIPFIT_OPERATOR_KEY": KEY}
    serve = service("serve", **tomorrow.VARIABLES | settings | {"TRIPFIT_PLAN_MOVES": "2000"})
    serve.start().wait_ready(900)
    api = Api(serve.url)
    decisions = [api.book(as_request(it)) for it in tomorrow.bookings(datetime.now(UTC), 80)]
    before = eventually(lambda: (it := planning(api))["driving_saved_s"] > 0 and it)
    serve.kill()
    serve.start().wait_ready(300)
    assert planning(api)["plans"] >= before["plans"]
    assert serve.stop() == 0  # Amid planning too, since a start looks at every booking again.
    serve.start().wait_ready(300)
    stops = [it for van in api.read("/v1/fleet")["vehicles"] for it in van["stops"]]
    promised = {
        (it["request_id"], kind): datetime.fromisoformat(it[f"{kind}_by"])
        for it in decisions
        for kind in ("pickup", "dropoff")
        if it["status"] == "accepted"
    }
    assert sorted((it["request_id"], it["kind"]) for it in stops) == sorted(promised)
    for stop in stops:
        assert datetime.fromisoformat(stop["time"]) <= promised[stop["request_id"], stop["kind"]]


def test_a_replay_that_plans_for_long_is_not_taken_to_be_stuck(tmp_path, monkeypatch):
    monkeypatch.setattr(health, "LOOK_S", 0.05)  # So it is stuck after 0.9 s.
    with serving(tmp_path, on_a_line(plan_ahead=True, plan_moves=1_000_000)) as api:
        answer = api.post("/v1/requests", json=ride("x", at_s=7200, booked_at=at(0)))
        assert answer.is_success
        eventually(lambda: api.read("/v1/requests/x")["state"] == "scheduled", timeout_s=30)
