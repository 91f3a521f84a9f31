"""The sorter's handlers."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.clock import Clock
from tripfit.messages import Candidates, Feedback, Message, RoutedRequest, ScheduleChanged
from tripfit.roads.conditions import Conditions, under
from tripfit.roads.index import Roads, hub_arrays
from tripfit.schedules.insertion import terms_at
from tripfit.schedules.motion import VISIT_COLUMNS, advance
from tripfit.schedules.pool import SchedulePool
from tripfit.schedules.reach import scan_for
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit_sorter.direction import headings
from tripfit_sorter.fitness import Fitness
from tripfit_sorter.ranking import cheapest_first, fittest_first
from tripfit_sorter.shortlist import BOUND_MS, VEHICLE, Wanted, Workspace, shortlist

SHORTLIST = 12  # The nearest vehicles that might serve a trip; the best is nearly always there.
_WHEN_SHORT = 32  # It grows to this while rejections are common, for each choice then counts.
_NARROWING = 0.998  # With each success.

_NOBODY = np.zeros(0, dtype=np.int64)
_NO_VISITS = np.zeros((0, VISIT_COLUMNS), dtype=np.int64)


class Ranking(NamedTuple):
    """What is kept of a list of candidates until its feedback comes."""

    vehicles: Int64s
    shortened: bool  # Whether the search stopped short of some vehicles in reach.
    values: Floats | None = None  # What was measured, if anything: a column for each vehicle.
    columns: Int64s = _NOBODY  # Those columns, the fittest first.


class Sorter:
    """Ranks vehicles from its own copy of the schedules, which only the scheduler changes."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.fleet = SchedulePool()
        self.version = 0
        self.fitness = Fitness(roads, settings)
        self.in_flight: dict[str, Ranking | None] = {}
        self._roads, self._settings, self._clock = roads, settings, clock
        self._index = roads
        self._conditions: Conditions | None = None
        self._hubs = hub_arrays(roads, 1)[0]
        self._work = self._workspace()
        self._shortlist_size = float(SHORTLIST)
        self._rank = {
            "fitness": self._by_fitness,
            "direction": self._by_direction,
            "exact": self._by_bound,
        }[settings.strategy]

    def on_routed(self, routed: RoutedRequest) -> list[Message]:
        """Advise the scheduler which vehicles to try."""
        now_ms = self._clock.hear(routed.known_ms)
        self.in_flight[routed.request.request_id] = None
        trip = routed.trip_in(self._roads.traffic)
        if not isinstance(trip, Trip) or not self.fleet.size:
            return [Candidates(routed, self.version, _NOBODY)]
        live = self._settings.live
        advance(self._roads, self.fleet.schedules, now_ms, live, self._hubs, _NO_VISITS)
        return [self._rank(routed, trip)]

    def on_feedback(self, feedback: Feedback) -> None:
        """Learn from the scheduler's answer."""
        ranking = self.in_flight.pop(feedback.request_id, None)
        if feedback.failed:
            self.fitness.learner.on_failure()
            if ranking and ranking.shortened:
                self._shortlist_size = min(2 * self._shortlist_size, self.fleet.size)
            elif self._shortlist_size < _WHEN_SHORT:
                self._shortlist_size += 1
        elif ranking and feedback.vehicle is not None and (index := feedback.index) is not None:
            self._shortlist_size = max(_NARROWING * self._shortlist_size, SHORTLIST)
            if ranking.values is not None:
                rivals, values = ranking.vehicles, ranking.values
                if index < self._settings.batch:
                    # It beat only its batch. Judged against all, whichever measure picked that
                    # batch would look right.
                    first = ranking.columns[: self._settings.batch]
                    rivals, values = rivals[first], values.take(first, axis=1)
                self.fitness.learner.on_success(rivals, values, feedback.vehicle, index)

    def on_schedule(self, change: ScheduleChanged) -> None:
        """Keep the copy of the fleet up to date."""
        self.fleet.put(change.vehicle, change.rows)
        self.version = change.version
        if change.conditions != self._conditions:
            self.plan_under(change.conditions)

    def plan_under(self, conditions: Conditions | None) -> None:
        """Time drives as the scheduler does."""
        self._conditions = conditions
        self._roads = self.fitness.roads = under(self._index, conditions)

    def learned(self) -> tuple[dict[str, float], int]:
        """Return the weight of each measure, and the cut-off."""
        weights = self.fitness.learner.weights.tolist()
        return dict(zip(self.fitness.measures, weights, strict=True)), self._cutoff()

    def _cutoff(self) -> int:
        size = self.fleet.size
        if not self._settings.cutoff:
            return size
        return min(self.fitness.learner.cutoff(size, self._settings.batch), size)

    def _by_fitness(self, routed: RoutedRequest, trip: Trip) -> Candidates:
        size, shortened = self.fleet.size, False
        if self.fitness.needs_bounds:
            wanted = int(self._shortlist_size) if self._settings.cutoff else size
            found, shortened = self._shortlist(trip, wanted)
            vehicles, bounds_ms = found[VEHICLE], found[BOUND_MS]
            if not len(vehicles):
                return Candidates(routed, self.version, _NOBODY)
        else:
            vehicles, bounds_ms = np.arange(size), np.zeros(size, dtype=np.int64)
        cutoff, least_ms = self._cutoff(), None
        if self.fitness.cost_will_do():
            order, least_ms = cheapest_first(bounds_ms, vehicles)  # The scheduler can stop early.
            if cutoff < len(order):
                order, least_ms = order[:cutoff], least_ms[:cutoff]
            ranking = Ranking(vehicles, shortened)
        else:
            values = self.fitness.measure(self.fleet.schedules, trip, vehicles, bounds_ms)
            columns = fittest_first(self.fitness.weigh(values), np.arange(len(vehicles)), cutoff)
            order = vehicles[columns]
            ranking = Ranking(vehicles.copy(), shortened, values, columns)  # Not the workspace's.
        self.in_flight[routed.request.request_id] = ranking
        cut_off = shortened or len(order) < len(vehicles)
        return Candidates(routed, self.version, order, least_ms, cut_off)

    def _by_direction(self, routed: RoutedRequest, trip: Trip) -> Candidates:
        size = self.fleet.size
        cosines = np.empty(size)
        headings(self._roads, self.fleet.schedules, trip, cosines)
        return Candidates(routed, self.version, fittest_first(cosines, np.arange(size), size))

    def _by_bound(self, routed: RoutedRequest, trip: Trip) -> Candidates:
        found, _ = self._shortlist(trip, self.fleet.size)
        return Candidates(routed, self.version, *cheapest_first(found[BOUND_MS], found[VEHICLE]))

    def _shortlist(self, trip: Trip, vehicles: int) -> tuple[Int64s, bool]:
        fleet = self.fleet
        if self._work.scan.fleet_size != fleet.size or len(self._work.drives) < fleet.longest:
            self._work = self._workspace()
        terms = terms_at(self._clock.now_ms, self._settings, self._roads.traffic)
        wanted = Wanted(vehicles, twins=len(self.in_flight))
        count, shortened = shortlist(self._roads, fleet.schedules, trip, terms, wanted, self._work)
        return self._work.found[:, :count], shortened

    def _workspace(self) -> Workspace:
        size = self.fleet.size
        return Workspace(
            scan=scan_for(size),
            drives=np.empty((2 * self.fleet.longest, 4), dtype=np.int64),
            found=np.empty((2, size), dtype=np.int64),
        )
