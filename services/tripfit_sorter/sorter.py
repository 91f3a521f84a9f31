"""The sorter's handlers."""

import numpy as np
from msgspec import Struct

from tripfit.arrays import Floats, Int64s, Rows
from tripfit.clock import Clock
from tripfit.messages import Candidates, Feedback, Message, RoutedRequest, ScheduleChanged
from tripfit.roads.conditions import Conditions, under
from tripfit.roads.index import Roads, hub_arrays
from tripfit.schedules.insertion import Terms, terms_under
from tripfit.schedules.motion import VISIT_COLUMNS, advance
from tripfit.schedules.pool import SchedulePool, Schedules
from tripfit.schedules.reach import scan_for
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks
from tripfit.settings import Settings
from tripfit_sorter.direction import headings
from tripfit_sorter.fitness import Fitness
from tripfit_sorter.ranking import cheapest_first, fittest_first
from tripfit_sorter.shortlist import Workspace, all_in_reach, shortlist
from tripfit_sorter.walks.lanes import empty_lanes
from tripfit_sorter.walks.shortlist import shortlist_with_walks

SHORTLIST = 12  # The nearest vehicles that might serve a trip; the best is nearly always there.
_WHEN_SHORT = 32  # It grows to this while rejections are common, for each choice then counts.
_FOR_WALKS = 1.5  # A rider who walks can make a vehicle from further off the best.
_NARROWING = 0.998  # With each success.

_NOBODY = np.zeros(0, dtype=np.int64)
_NO_VISITS = np.zeros((0, VISIT_COLUMNS), dtype=np.int64)


class Ranking(Struct, frozen=True, gc=False):
    """What is kept of a list of candidates until its feedback comes."""

    vehicles: Int64s
    shortened: bool  # Whether the search stopped short of some vehicles in reach.
    values: Floats | None = None  # What was measured, if anything: a column for each vehicle.
    columns: Int64s = _NOBODY  # Those columns, the fittest first.


class Sorter:
    """Ranks vehicles from its own copy of the schedules, which only the scheduler changes."""

    def __init__(self, roads: Roads, settings: Settings, clock: Clock) -> None:
        self.version = 0
        self.fitness = Fitness(roads, settings)
        self.in_flight: dict[str, Ranking | None] = {}
        self._roads, self._settings, self._clock = roads, settings, clock
        self._index, self._terms = roads, terms_under(settings)
        self._copy = SchedulePool()
        self._unread: dict[int, Rows] = {}  # Schedules to put in the copy when it is next read.
        self._conditions: Conditions | None = None
        self._hubs = hub_arrays(roads, 1)[0]
        self._work, self._fits = _workspace(0, 0), (0, 0)
        self._lanes = empty_lanes(), empty_lanes()
        self._shortlist_size = float(SHORTLIST)
        self._rank = {
            "fitness": self._by_fitness,
            "direction": self._by_direction,
            "exact": self._by_bound,
        }[settings.strategy]

    @property
    def fleet(self) -> SchedulePool:
        """The copy of the schedules."""
        for vehicle, rows in self._unread.items():
            self._copy.put(vehicle, rows)
        self._unread.clear()
        return self._copy

    def on_routed(self, routed: RoutedRequest, fleet: SchedulePool | None = None) -> list[Message]:
        """Advise the scheduler which vehicles to try.

        A caller that has the fleet of this version, at the request's time, may lend it.
        """
        now_ms, traffic = self._clock.hear(routed.known_ms), self._roads.traffic
        self.in_flight[routed.request.request_id] = None
        trip = routed.trip_in(traffic)
        if not isinstance(trip, Trip) or not self._copy.size:
            return [Candidates(routed, self.version, _NOBODY)]
        if fleet is None:
            fleet, live = self.fleet, self._settings.live
            advance(self._roads, fleet.schedules, now_ms, live, self._hubs, _NO_VISITS)
        if fleet.size != self._fits[0] or fleet.longest > self._fits[1]:
            self._fits = fleet.size, 2 * fleet.longest
            self._work = _workspace(*self._fits)
        terms = self._terms(now_ms, traffic, fleet.lift_scarcity)
        return [self._rank(routed, trip, fleet.schedules, terms)]

    def on_feedback(self, feedback: Feedback) -> None:
        """Learn from the scheduler's answer."""
        ranking = self.in_flight.pop(feedback.request_id, None)
        if feedback.failed:
            self.fitness.learner.on_failure()
            if ranking and ranking.shortened:
                self._shortlist_size = min(2 * self._shortlist_size, self._copy.size)
            elif self._shortlist_size < _WHEN_SHORT:
                self._shortlist_size += 1
        elif ranking and feedback.vehicle is not None and (index := feedback.index) is not None:
            if self._shortlist_size != SHORTLIST:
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
        if change.vehicle < self._copy.size:
            self._unread[change.vehicle] = change.rows
        else:
            self._copy.put(change.vehicle, change.rows)
        self.version = change.version
        if change.conditions is not self._conditions and change.conditions != self._conditions:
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
        size = self._copy.size
        if not self._settings.cutoff:
            return size
        cutoff = self.fitness.learner.cutoff(size, self._settings.batch)
        return cutoff if cutoff < size else size  # noqa: FURB136

    def _by_fitness(
        self, routed: RoutedRequest, trip: Trip, schedules: Schedules, terms: Terms
    ) -> Candidates:
        cutoff, shortened, work = self._cutoff(), False, self._work
        if self.fitness.needs_bounds:
            wanted = int(self._shortlist_size) if self._settings.cutoff else self._copy.size
            twins = len(self.in_flight)  # One for each request in flight will do.
            count, shortened = (
                shortlist(self._roads, schedules, trip, terms, wanted, twins, work)
                if routed.walks is None
                else self._with_walks(
                    routed.walks, trip, schedules, terms, int(_FOR_WALKS * wanted)
                )
            )
            if not count:
                return Candidates(routed, self.version, _NOBODY)
            vehicles, bounds_ms = work.vehicles, work.bounds_ms
        else:
            count = self._copy.size
            vehicles, bounds_ms = np.arange(count), np.zeros(count, dtype=np.int64)
        if self.fitness.cost_will_do():  # With the bounds, the scheduler can stop early.
            listed = slice(cutoff if cutoff < count else count)  # noqa: FURB136 - `min` is slower
            order, least_ms = vehicles[listed].copy(), bounds_ms[listed].copy()
            ranking = Ranking(order, shortened)
        else:
            vehicles, least_ms = vehicles[:count].copy(), None
            values = self.fitness.measure(schedules, trip, vehicles, bounds_ms[:count])
            columns = fittest_first(self.fitness.weigh(values), np.arange(count), cutoff)
            order, ranking = vehicles[columns], Ranking(vehicles, shortened, values, columns)
        self.in_flight[routed.request.request_id] = ranking
        return Candidates(routed, self.version, order, least_ms, shortened or cutoff < count)

    def _by_direction(
        self, routed: RoutedRequest, trip: Trip, schedules: Schedules, _terms: Terms
    ) -> Candidates:
        size = self._copy.size
        cosines = np.empty(size)
        headings(self._roads, schedules, trip, cosines)
        return Candidates(routed, self.version, fittest_first(cosines, np.arange(size), size))

    def _by_bound(
        self, routed: RoutedRequest, trip: Trip, schedules: Schedules, terms: Terms
    ) -> Candidates:
        work = self._work
        if routed.walks is None:
            count = all_in_reach(self._roads, schedules, trip, terms, len(self.in_flight), work)
        else:
            count, _ = self._with_walks(routed.walks, trip, schedules, terms, self._copy.size)
        order, least_ms = cheapest_first(work.bounds_ms[:count], work.vehicles[:count])
        return Candidates(routed, self.version, order, least_ms)

    def _with_walks(
        self, walks: Walks, trip: Trip, schedules: Schedules, terms: Terms, wanted: int
    ) -> tuple[int, bool]:
        choices = walks.places, walks.pickups, walks.sets_off_ms(trip, terms.now_ms)
        sizes, spaces = (wanted, len(self.in_flight)), (self._work, *self._lanes)
        return shortlist_with_walks(self._roads, schedules, trip, choices, terms, sizes, spaces)


def _workspace(vehicles: int, rows: int) -> Workspace:
    return Workspace(
        scan=scan_for(vehicles),
        drives=np.empty((rows, 4), dtype=np.int64),
        vehicles=np.empty(vehicles, dtype=np.int64),
        bounds_ms=np.empty(vehicles, dtype=np.int64),
    )
