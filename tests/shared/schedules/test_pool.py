import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.scenarios import rngs
from tripfit.schedules.pool import SchedulePool
from tripfit.schedules.stops import STOP, Stop, StopKind, as_rows, parked
from tripfit.times import LONG_AGO_MS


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


@given(rng=rngs)
def test_lifts_are_as_scarce_as_a_count_of_those_in_service_says(rng):
    fleet, places = SchedulePool(), {}
    for _ in range(20):
        vehicle = rng.randint(0, len(places))
        places[vehicle] = rng.choice([-1, 0, 1, 2])  # Out of service, it has less than none.
        fleet.put(vehicle, as_rows([parked(0, 0, min(places[vehicle], 0), places[vehicle])]))
        serving = [it for it in places.values() if it >= 0]
        assert fleet.lift_scarcity == (serving.count(0) / len(serving) if any(serving) else 0)


@given(rng=rngs)
def test_the_last_pickup_to_come_is_noted(rng):
    stops = [Stop(time_ms=k, kind=rng.choice(list(StopKind))) for k in range(rng.randint(1, 6))]
    (fleet := SchedulePool()).put(0, as_rows(stops))
    last_ms = max((it.time_ms for it in stops[1:] if it.is_pickup), default=LONG_AGO_MS)
    assert fleet.last_pickup_ms == [last_ms]


@pytest.mark.parametrize("vehicle", [-1, 1])
def test_vehicles_join_in_order(vehicle):
    with pytest.raises(IndexError, match=f"vehicle {vehicle} is not in a fleet of 0"):
        SchedulePool().put(vehicle, np.zeros(1, STOP))
