"""Nodes are 60 s apart by the map."""

import pytest


@pytest.mark.parametrize(("on_time_pct", "vehicle"), [(90, "near"), (None, "far")])
def test_in_traffic_any_request_has_other_vehicles_riders_looked_at(open_day, on_time_pct, vehicle):
    day = open_day(40, reoptimise=True, window_s=1800, on_time_pct=on_time_pct)
    day.add("far", node=0)
    assert day.book("x", 5, 6)[0] == "far"
    day.add("near", node=5)
    day.add("other", node=39)
    assert day.ride("x").vehicle_id == "far"  # Its promise is in no danger.
    assert day.book("y", 39, 38)[0] == "other"
    assert day.ride("x").vehicle_id == vehicle
