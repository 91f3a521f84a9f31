"""Puts vehicles in order. A key and a vehicle share one integer, which numpy sorts fastest."""

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.jit import entry
from tripfit.settings import MAX_VEHICLES
from tripfit_sorter.combining import HIGHEST

_VEHICLE_BITS = MAX_VEHICLES.bit_length()
_VEHICLE_MASK = (1 << _VEHICLE_BITS) - 1
_KEYS_PER_UNIT = 2.0**38
_WORTH_PARTITIONING = 500  # Sorting this many more takes less time than one more call.


def fittest_first(fitness: Floats, vehicles: Int64s, count: int) -> Int64s:
    """Return the `count` fittest vehicles; of equals, the lower-numbered first."""
    packed = np.empty(len(vehicles), dtype=np.int64)
    _pack(fitness, vehicles, packed)
    if count < len(packed) - _WORTH_PARTITIONING:
        packed.partition(count)
        packed = packed[:count]
    packed.sort()
    return packed[:count] & _VEHICLE_MASK


def cheapest_first(bounds_ms: Int64s, vehicles: Int64s) -> tuple[Int64s, Int64s]:
    """Return the vehicles and their bounds, by rising bound."""
    packed = bounds_ms << _VEHICLE_BITS | vehicles
    packed.sort()
    return packed & _VEHICLE_MASK, packed >> _VEHICLE_BITS


@entry
def _pack(fitness: Floats, vehicles: Int64s, packed: Int64s) -> None:
    for k in range(len(packed)):
        packed[k] = int((HIGHEST - fitness[k]) * _KEYS_PER_UNIT) << _VEHICLE_BITS | vehicles[k]
