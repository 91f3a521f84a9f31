"""Moves waiting riders to cheaper places. The effort is counted in tries, never in wall time."""

import numpy as np

from tripfit.schedules.insertion import Terms
from tripfit.schedules.stops import STOP
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.reoptimising.exchanges import DRAFTS, OTHER, OWN, Desk, Rules, find_change
from tripfit_scheduler.search import NO_VEHICLE, Workbench
from tripfit_scheduler.state import Drafts, FleetState

_NEIGHBOURS = 96
_LEAST_GAIN_MS = 5000  # Less is not worth telling riders and drivers about.

# One try is one rider taken out and put back. Most are earned when the fleet is short.
_TRIES_PER_MS = 1 / 1000
_TRIES_PER_REFUSAL = 100
_MOST_TRIES = 2000.0


class Reoptimiser:
    """Takes another look at a vehicle's riders when it has gained one."""

    def __init__(self, state: FleetState, bench: Workbench, lock_ms: int) -> None:
        self._state, self._bench, self._lock_ms = state, bench, lock_ms
        self._tries, self._earned_until_ms = 0.0, LONG_AGO_MS
        self._desk = self._new_desk()

    def on_refusal(self) -> None:
        """Learn that more effort is called for."""
        self._tries += _TRIES_PER_REFUSAL

    def improve(self, vehicle: int, terms: Terms) -> Drafts:
        """Draft a better place for one of this vehicle's waiting riders, if the budget allows."""
        earned = (terms.now_ms - self._earned_until_ms) * _TRIES_PER_MS
        self._tries, self._earned_until_ms = min(self._tries + earned, _MOST_TRIES), terms.now_ms
        if self._tries < 1:
            return []
        state = self._state
        if self._desk.work is not self._bench.fitting(state.fleet):
            self._desk = self._new_desk()
        rules = Rules(terms, terms.now_ms + self._lock_ms, _LEAST_GAIN_MS)
        (_, other, own_rows, other_rows), tries = find_change(
            state.roads, state.fleet.schedules, vehicle, rules, self._desk
        )
        self._tries -= tries
        if not own_rows:
            return []
        drafts = [(vehicle, self._desk.drafts[OWN, :own_rows].copy())]
        if other != NO_VEHICLE:
            drafts.append((other, self._desk.drafts[OTHER, :other_rows].copy()))
        return drafts

    def _new_desk(self) -> Desk:
        work = self._bench.fitting(self._state.fleet)
        drafts = np.zeros((DRAFTS, len(work.drives)), dtype=STOP)
        return Desk(work, np.empty(_NEIGHBOURS, dtype=np.int64), drafts)
