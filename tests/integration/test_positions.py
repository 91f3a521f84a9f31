"""Positions on a real broker and database, by the wall clock."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.live import eventually, point, ride
from tests.support.networks import line
from tripfit_routing.maps import save_map

pytestmark = pytest.mark.integration


@pytest.fixture
def system(deploy, tmp_path):
    save_map(line(), tmp_path / "line")
    fleet = {"TRIPFIT_VEHICLES": "3", "TRIPFIT_CAPACITY": "2", "TRIPFIT_REBALANCE": "false"}
    return deploy(TRIPFIT_MAP=str(tmp_path / "line"), TRIPFIT_CLOCK="wall", **fleet)


def fix(vehicle_id, node):
    return {"type": "report", "vehicle_id": vehicle_id, "kind": "position", "position": point(node)}


def test_positions_come_by_three_ways_and_none_waits_before_a_booking(system):
    api = system.api

    def is_at(vehicle_id, node):
        return api.read(f"/v1/vehicles/{vehicle_id}")["position"] == pytest.approx(point(node))

    system.produce("positions", [fix("v0", 1), {"type": "breakdown", "vehicle_id": "v0"}])
    system.produce("commands", [fix("v1", 2)])
    api.post("/v1/vehicles/v2/reports", json={"kind": "position", "position": point(3)})
    eventually(lambda: is_at("v0", 1) and is_at("v1", 2) and is_at("v2", 3))
    (letter,) = eventually(lambda: system.consume("dead-letters"))
    assert letter["cause"].endswith("Send it on commands.")

    system.parts["scheduler"].stop()
    system.produce("commands", [fix("v1", 2)] * 2000)
    assert api.post("/v1/requests", json=ride("r1", pickup=3, at_s=None)).status_code == 202
    system.parts["scheduler"].start().wait_ready()
    assert api.book(ride("r1", pickup=3, at_s=None))["vehicle_id"] == "v2"
    assert {it["type"] for it in system.consume("candidates")} == {"candidates"}
    assert len(system.consume("fixes")) < 200


def test_a_long_schedule_survives_its_scheduler(system):
    api, now = system.api, datetime.now(UTC)
    for name in ("v1", "v2"):
        api.command("DELETE", f"/v1/vehicles/{name}")
    for hour in range(1, 13):
        when = (now + timedelta(hours=hour)).isoformat()
        assert api.book(ride(f"r{hour}", at_s=None, pickup_time=when))["vehicle_id"] == "v0"
    system.parts["scheduler"].kill()
    system.parts["scheduler"].start().wait_ready()
    api.command("DELETE", "/v1/requests/r10")
    plan = api.read("/v1/vehicles/v0/schedule")
    assert [it["request_id"] for it in plan["stops"][::2]] == [
        f"r{hour}" for hour in range(1, 13) if hour != 10
    ]
    eventually(lambda: plan in system.consume("notifications"))
    assert api.read("/v1/vehicles/v0/schedule", stops=15)["stops"] == plan["stops"][:15]
