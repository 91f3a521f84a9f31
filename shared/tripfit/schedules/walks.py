"""The places that a rider can walk to, and the trip that a pair of them makes."""

from typing import NamedTuple

import numpy as np
from msgspec import Struct

from tripfit.arrays import Int64s
from tripfit.jit import inlined
from tripfit.roads.index import Roads, straight_m
from tripfit.roads.simd import LANES, extreme_changes
from tripfit.schedules.bounds import at_best
from tripfit.schedules.insertion import Terms
from tripfit.schedules.stops import Trip
from tripfit.times import LONG_AGO_MS

MOST_PLACES = 7 * LANES  # At each end.
EFFORT_PCT = 1  # Of a walk's time, on top of the rider's, so that nobody walks for next to nothing.


class Walks(Struct, frozen=True, gc=False, omit_defaults=True):
    """Where a party could board and alight. The first of each make a trip that could be kept."""

    places: np.ndarray  # A node of the index and the walk in ms, by turns. Pick-ups come first.
    pickups: int  # How many of them.
    is_told: bool = False  # The rider knows the one pick-up already, and may be on the way.

    def sets_off_ms(self, trip: Trip, now_ms: int) -> int:
        """Return when the rider can begin to walk: not before they know where to."""
        return max(trip.wished_ms, LONG_AGO_MS if self.is_told else now_ms)


class Choices(NamedTuple):
    """The same, for a kernel."""

    pickups: Int64s
    dropoffs: Int64s
    sets_off_ms: int


@inlined
def choices_of(places: Int64s, pickups: int, sets_off_ms: int) -> Choices:
    """Unpack the fields of `Walks`."""
    return Choices(places[: 2 * pickups], places[2 * pickups :], sets_off_ms)


@inlined
def count_of(places: Int64s) -> int:
    """Count the pick-ups or the drop-offs."""
    return len(places) >> 1


@inlined
def node_at(places: Int64s, k: int) -> int:
    """Return the node of the `k`th of them."""
    return int(places[np.uint64(2 * k)])


@inlined
def walk_ms(places: Int64s, k: int) -> int:
    """Return how long the walk is."""
    return int(places[np.uint64(2 * k + 1)])


@inlined
def effort_ms(places: Int64s, k: int) -> int:
    """Return what the walk costs beside its time."""
    return int(np.int64(np.uint64(walk_ms(places, k) * EFFORT_PCT) // np.uint64(100)))


@inlined
def within_reach(roads: Roads, trip: Trip, choices: Choices, terms: Terms) -> tuple[Trip, float]:
    """Return a trip from the door that passes `sift` wherever any of the pick-ups might.

    It has the time in hand that another place can save. Also return how far off the furthest is.
    """
    on_units = back_units = 0
    off_m = 0.0
    for p in range(count_of(choices.pickups)):
        node = node_at(choices.pickups, p)
        rise, fall = extreme_changes(roads.potentials, node, trip.pickup_node)
        on_units, back_units = max(on_units, rise), max(back_units, -fall)
        off_m = max(off_m, straight_m(roads, node, trip.pickup_node))
    unit_ms = at_best(roads, trip, terms).unit_ms
    eased = Trip(
        trip.pickup_node,
        trip.dropoff_node,
        trip.direct_ms,
        trip.wished_ms,
        trip.pickup_by_ms + on_units * unit_ms,
        trip.dropoff_by_ms,
        trip.boarding_ms - (on_units + back_units) * unit_ms,
        trip.seats,
        trip.wheelchairs,
        trip.max_ride_ms,
        trip.sliding_window_ms,
    )
    return eased, off_m
