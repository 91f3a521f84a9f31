import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.scenarios import rngs
from tripfit.schedules.pool import SchedulePool
from tripfit.schedules.stops import STOP, Stop, as_rows


def schedule(rng, length):
    rows = np.zeros(length, STOP)
    rows["booking"] = rng.sample(range(10**9), length)
    return rows


@settings(max_examples=25)
@given(rng=rngs)
def test_a_fleet_holds_what_a_list_would_as_schedules_grow_and_shrink(rng):
    fleet, expected = SchedulePool(), {}
    for _ in range(80):
        vehicle = rng.randint(0, len(expected))
        expected[vehicle] = schedule(rng, rng.choice([1, 2, 7, 8, 30, 300]))
        fleet.put(vehicle, expected[vehicle])
        assert fleet.size == len(expected)
        assert all(fleet.rows(k).tobytes() == rows.tobytes() for k, rows in expected.items())


def test_a_stop_is_due_from_its_time_on():
    fleet = SchedulePool()
    for vehicle, times_ms in enumerate([(0,), (0, 5, 20), (0, 6), (0, 4)]):
        fleet.put(vehicle, as_rows(Stop(time_ms=it) for it in times_ms))
    assert fleet.with_stop_due(5) == [1, 3]


@pytest.mark.parametrize("vehicle", [-1, 1])
def test_vehicles_join_in_order(vehicle):
    with pytest.raises(IndexError, match=f"vehicle {vehicle} is not in a fleet of 0"):
        SchedulePool().put(vehicle, np.zeros(1, STOP))
