from datetime import UTC, datetime, timedelta

import pytest

from tests.support.live import Api, at, point, ride


def test_a_plan_leads_along_the_maps_roads(api):
    api.book(ride("r1", pickup=1, dropoff=3))
    road_map, fleet = api.read("/v1/roads"), api.read("/v1/fleet")
    assert (fleet["map_hash"], fleet["clock"], fleet["time"]) == (
        road_map["map_hash"],
        "replay",
        at(0),
    )
    (vehicle,) = fleet["vehicles"]
    assert [stop["time"] for stop in vehicle["stops"]] == [at(60), at(180)]
    assert [drive["sets_off"] for drive in vehicle["drives"]] == [at(0), at(60)]
    roads = [road_map["roads"][k] for drive in vehicle["drives"] for k in drive["roads"]]
    assert [(it["time_ms"], it["length_m"]) for it in roads] == [(60_000, 500)] * 3
    ends = [road["points"][-1][0] for road in roads]
    assert ends == pytest.approx([point(node)["lat"] for node in (1, 2, 3)], abs=1e-6)


def test_only_vehicles_that_changed_after_a_version_are_given(api):
    api.command("POST", "/v1/vehicles", json={"vehicle_id": "bus", "capacity": 9})
    assert api.read("/v1/fleet")["time"] is None
    api.book(ride("starts the clock, and so every vehicle"))
    before = api.read("/v1/fleet")
    assert len(before["vehicles"]) == 2
    api.book(ride("r1", passengers=5))
    after = api.read("/v1/fleet", after=before["version"])
    assert [it["vehicle_id"] for it in after["vehicles"]] == ["bus"]
    assert api.read("/v1/fleet", after=after["version"])["vehicles"] == []


def test_figures_count_what_was_received_since_a_time(api):
    api.book(ride("small"))
    api.book(ride("large", passengers=3))
    now, hour = datetime.now(UTC), timedelta(hours=1)
    assert api.read("/v1/figures", since=(now - hour).isoformat()) == {
        "requests": 2,
        "by_state": {"scheduled": 1, "rejected": 1},
        "rejected_by_reason": {"party_too_large": 1},
    }
    assert api.read("/v1/figures", since=(now + hour).isoformat())["requests"] == 0
    no_zone = api.get("/v1/figures", params={"since": "2030-01-01T00:00"})
    assert no_zone.status_code == 422
    assert "since is '2030-01-01T00:00'" in no_zone.json()["detail"]


def test_the_page_may_load_only_its_own_files_and_no_others_are_served(shared_api):
    anyone = Api(shared_api.base_url, None)
    policy = anyone.get("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert anyone.get("/console/..%2Fpages.py").status_code == 404
