"""Turns a trip from door to door into one between the two places that suit the fleet best."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Rows
from tripfit.messages import Walk
from tripfit.schedules.insertion import Terms
from tripfit.schedules.stops import Trip, blank_rows
from tripfit.schedules.walks import Walks
from tripfit.times import MS_PER_S, NEVER_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.search import NO_VEHICLE, Advice
from tripfit_scheduler.walks.buckets import Buckets, buckets_for
from tripfit_scheduler.walks.floors import tables_for
from tripfit_scheduler.walks.search import best_with_walks

Describe: TypeAlias = Callable[[int], tuple[float, float, str | None]]  # A node's place and name.

_NONE = np.zeros(0, np.int64)
_NO_DRAFT = NO_VEHICLE, blank_rows(1)


class Choice(NamedTuple):
    """A trip between two places, and what its rider is told of them."""

    trip: Trip
    walks: tuple[Walk, Walk]
    vehicle: int  # With NO_VEHICLE it fits nowhere, and the places are the rider's first choice.
    after: tuple[int, int]  # The rows that its stops follow.
    listed: int  # The vehicle's index in the advice, or -1.


class Chooser:
    """It changes nothing in the fleet."""

    def __init__(self, planner: Planner, describe: Describe) -> None:
        self._planner, self._describe = planner, describe
        self._tables = tables_for(0)

    @cached_property
    def _buckets(self) -> Buckets:
        return buckets_for(self._planner.roads)

    def anywhere(self, trip: Trip, walks: Walks, draft: tuple[int, Rows] | None = None) -> Choice:
        """Search the whole fleet, were one schedule as drafted."""
        size = self._planner.state.fleet.size
        advice = np.arange(size), _NONE, max(size, 1), _NONE
        return self.choose(trip, walks, self._planner.terms, advice, draft)

    def choose(
        self,
        trip: Trip,
        walks: Walks,
        terms: Terms,
        advice: Advice,
        draft: tuple[int, Rows] | None = None,
    ) -> Choice:
        """Search the vehicles that are advised."""
        planner, fleet = self._planner, self._planner.state.fleet
        if len(self._tables.drives) < fleet.longest + 2:  # A draft may have one more trip.
            self._tables = tables_for(2 * fleet.longest + 2)
        places, sets_off_ms = walks.places, walks.sets_off_ms(trip, terms.now_ms)
        vehicle, index, (_, i, j, p, q) = best_with_walks(
            planner.roads,
            (fleet.schedules, *(draft or _NO_DRAFT)),
            trip,
            (places, walks.pickups, sets_off_ms),
            terms,
            advice,
            (self._tables, self._buckets),
        )
        origin, before_ms = places[2 * p : 2 * p + 2].tolist()
        destination, after_ms = places[2 * (walks.pickups + q) :][:2].tolist()
        between = Trip(
            origin,
            destination,
            planner.drive_ms(origin, destination),
            sets_off_ms + before_ms if before_ms else trip.wished_ms,
            trip.pickup_by_ms,
            trip.dropoff_by_ms - after_ms,
            *trip[6:],
        )
        told = self._walk(origin, before_ms), self._walk(destination, after_ms)
        # Only the search for one pair of places can put a pick-up off to keep a ride limit.
        may_be_put_off = max(trip.sliding_window_ms, trip.max_ride_ms) < NEVER_MS
        if vehicle == NO_VEHICLE and may_be_put_off and (found := planner.cheapest(between, draft)):
            vehicle, (i, j) = found
        return Choice(between, told, vehicle, (i, j), index)

    def _walk(self, node: int, walk_ms: int) -> Walk:
        lat, lon, name = self._describe(node)
        return Walk(lat, lon, walk_ms // MS_PER_S, name)
