"""Moves waiting riders to cheaper places. The effort is counted in tries, never in wall time."""

import numpy as np

from tripfit.schedules.insertion import Terms
from tripfit.schedules.paging import rows_on
from tripfit.schedules.stops import STOP
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.reoptimising.exchanges import (
    DRAFTS,
    OTHER,
    OWN,
    ROWS_AROUND,
    Desk,
    find_change,
)
from tripfit_scheduler.search import NO_VEHICLE, Workbench
from tripfit_scheduler.state import Drafts, FleetState

_NEIGHBOURS = 96
_LEAST_GAIN_MS = 5000  # Less is not worth telling riders and drivers about.

# One try is one search for a rider's place. Most are earned when the fleet is short.
_TRIES_PER_MS = 1 / 1000
_TRIES_PER_REFUSAL = 5
_TRIES_PER_DRIFT = 10
_MOST_TRIES = 400.0
_AMPLE_TRIES = 200.0  # With fewer saved, they are kept for ever more wasteful riders.


class Reoptimiser:
    """Takes another look at a vehicle's riders when it has gained one."""

    def __init__(self, state: FleetState, bench: Workbench, lock_ms: int, window_ms: int) -> None:
        self._state, self._bench = state, bench
        self._lock_ms, self._window_ms = lock_ms, window_ms
        self._tries, self._earned_until_ms = 0.0, LONG_AGO_MS
        self._desk = self._new_desk()

    def on_refusal(self) -> None:
        """Learn that more effort is called for."""
        self._tries += _TRIES_PER_REFUSAL

    def on_drift(self) -> None:
        """Learn that a plan is no longer what it was when its riders were placed."""
        self._tries += _TRIES_PER_DRIFT

    def improve(self, vehicle: int, terms: Terms) -> Drafts:
        """Draft a better place for one of this vehicle's waiting riders, if the budget allows."""
        if self._state.fleet.last_pickup_ms[vehicle] <= terms.now_ms + self._lock_ms:
            return []
        tries = self._tries + (terms.now_ms - self._earned_until_ms) * _TRIES_PER_MS
        tries = tries if tries < _MOST_TRIES else _MOST_TRIES  # noqa: FURB136 - `min` is slower
        self._tries, self._earned_until_ms = tries, terms.now_ms
        if tries < 1:
            return []
        state, bar_ms = self._state, self._window_ms * (1 - tries / _AMPLE_TRIES)
        if self._desk.work is not self._bench.fitting(state.fleet):
            self._desk = self._new_desk()
        (_, other, own_rows, other_rows), tried = find_change(
            state.roads, state.fleet.schedules, vehicle, terms, bar_ms, self._desk
        )
        self._tries -= tried
        if not own_rows:
            return []
        drafts = [(vehicle, rows_on(self._desk.drafts[OWN, :own_rows].tobytes()))]
        if other != NO_VEHICLE:
            drafts.append((other, rows_on(self._desk.drafts[OTHER, :other_rows].tobytes())))
        return drafts

    def _new_desk(self) -> Desk:
        work = self._bench.fitting(self._state.fleet)
        drafts = np.zeros((DRAFTS, len(work.drives)), dtype=STOP)
        near = np.empty(_NEIGHBOURS, np.int64)
        partners = np.empty((2 * ROWS_AROUND * _NEIGHBOURS, 2), np.int64)
        return Desk(self._lock_ms, _LEAST_GAIN_MS, work, near, partners, drafts)
