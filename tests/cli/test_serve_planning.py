"""`tripfit serve --plan-ahead` on the wall clock, where it plans between requests."""

from datetime import UTC, datetime

import pytest

from tests.support import tomorrow
from tests.support.live import KEY, Api, eventually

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
