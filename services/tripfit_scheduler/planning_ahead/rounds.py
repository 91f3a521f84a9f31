"""One search of one patch, from cutting it out to the drafts of new schedules."""

from collections.abc import Sequence

import numpy as np

from tripfit.arrays import Int32s
from tripfit.schedules.insertion import Terms
from tripfit.schedules.stops import Stop, as_stops
from tripfit.times import MINUTE_MS, NEVER_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.planning_ahead.annealing import NOBODY, anneal, begin_search
from tripfit_scheduler.planning_ahead.chance import dice_from
from tripfit_scheduler.planning_ahead.choosing import stretches_around
from tripfit_scheduler.planning_ahead.patch import cut_out, measure
from tripfit_scheduler.planning_ahead.splicing import Gain, gain_of, is_intact, spliced
from tripfit_scheduler.planning_ahead.spots import Spot
from tripfit_scheduler.planning_ahead.tours import tour_with
from tripfit_scheduler.state import Drafts

_HOT, _COLD = 0.1, 0.01  # The first and the last temperature, as shares of the mean direct drive.


class Round:
    """It changes nothing in the fleet, and its course follows from the spot and the schedules."""

    def __init__(
        self,
        planner: Planner,
        hubs: Int32s,
        spot: Spot,
        from_ms: int,
        newcomer: Sequence[Stop] = (),
    ) -> None:
        """Only riders from `from_ms` on may be moved. Room is sought for a newcomer's two stops."""
        self._planner, self._hubs = planner, hubs
        state, dice = planner.state, dice_from(spot.time_ms, spot.node)
        stretches = stretches_around(state, spot, from_ms, dice)
        patch = self._patch = cut_out(state, stretches, planner.terms, from_ms, newcomer)
        riders = np.flatnonzero(patch.partner > np.arange(len(patch.partner)))
        self.pickups = as_stops(patch.cut[riders])  # Of those who may be moved.
        self._first_ms = min((it.earliest_ms for it in self.pickups), default=NEVER_MS)
        self._roads, self._version = state.roads, state.version
        self._terms = self._priced()._replace(traffic=state.roads.traffic.but(margin=0.0))
        self._search, self._direct_ms = None, float(MINUTE_MS)
        if len(patch.vehicles) and self.pickups:
            measure(state.roads, patch, hubs)
            self._direct_ms += float(patch.drives_ms[riders, patch.partner[riders]].mean())
            left_over = int(patch.starts[-1]) if newcomer else NOBODY
            self._search = begin_search(patch, self._terms, dice, left_over)

    def make(self, moves: int, progress: float = 0.0) -> None:
        """Make some moves. The search cools as `progress` goes from 0 to 1."""
        if self._search:
            heat_ms = self._direct_ms * _HOT * (_COLD / _HOT) ** progress
            anneal(self._search, self._terms, moves, heat_ms)

    def is_outdated(self, from_ms: int) -> bool:
        """Tell whether a rider has come near, or the traffic or the patch's stops have changed."""
        state = self._planner.state
        if from_ms > self._first_ms or state.roads is not self._roads:
            return True
        if state.version != self._version and not is_intact(state, self._patch):
            return True
        self._version = state.version
        return False

    def drafts(self) -> Drafts | None:
        """Return the schedules that the best plan changes, or None if it is not to be had."""
        if not self._search or self._search.left_over[0] != NOBODY:
            return None
        planner = self._planner
        return spliced(planner.state, self._patch, self._search.best, planner.terms, self._hubs)

    def gain(self, drafts: Drafts) -> Gain:
        """Compare those with the fleet's own."""
        return gain_of(self._planner.state, drafts, self._priced())

    def host(self) -> int:
        """Return the vehicle in which the drafts leave room for the newcomer."""
        assert self._search  # noqa: S101
        tour = tour_with(self._search.best, int(self._patch.starts[-1]))
        return int(self._patch.vehicles[tour])

    def _priced(self) -> Terms:
        """Pre-booked, `now_ms` is too long ago to count riders' time from."""
        terms = self._planner.terms
        return terms._replace(now_ms=max(terms.now_ms, 0))
