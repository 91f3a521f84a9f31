"""Books taxi trips a day ahead, and compares planning ahead with insertion alone and with VROOM."""

from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.cases import Case
from benchmarks.inputs import DEPOT, manhattan, manhattan_trips
from tripfit.times import DAY_MS, HOUR_MS
from tripfit_routing.network import RoadNetwork
from tripfit_simulator import Settings, UniformFleet, load_map, read_trips
from tripfit_simulator.trips import Trips

SPEED_FACTOR, _SEATS, _BOOKINGS = 0.3, 6, 300
SETTINGS = Settings(window_s=1200, boarding_s=60, rebalance=False, rider_weight=0)


@cache
def _day() -> tuple[RoadNetwork, Trips]:
    trips = read_trips(manhattan_trips("day"))
    hour = trips.pickup_ms % DAY_MS // HOUR_MS
    return load_map(manhattan(), speed_factor=SPEED_FACTOR), trips.take((hour >= 8) & (hour < 16))  # noqa: PLR2004


def sample(seed: int, vans: int, bookings: int = _BOOKINGS) -> Case:
    """Draw trips from 08:00 to 16:00, booked in no order over the same hours of the day before."""
    (network, day), random = _day(), np.random.default_rng(seed)
    trips = day.take(random.choice(len(day), bookings, replace=False))
    booked_ms = day.pickup_ms.min() - DAY_MS + np.arange(bookings) * (8 * HOUR_MS // bookings)
    trips = replace(trips, booked_ms=booked_ms, has_booked_at=np.ones(bookings, bool))
    return Case(network, trips, UniformFleet(vehicles=vans, capacity=_SEATS, depot=DEPOT))
