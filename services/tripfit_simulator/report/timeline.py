"""Cuts a run into equal steps of time, and counts what happened in each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Floats, Int64s
from tripfit.schedules.stops import StopKind
from tripfit.times import MINUTE_MS
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.trips import Trips

_DAY_MIN = 24 * 60
_ROUND_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_MOST_STEPS = 110


class Timeline(NamedTuple):
    """Steps that begin at round times. All are shown by the clock as it was at the start."""

    edges_ms: Int64s
    offset_ms: int

    @property
    def step(self) -> str:
        """The length of a step, in words."""
        minutes = int(self.edges_ms[1] - self.edges_ms[0]) // MINUTE_MS
        unit, size = next(
            pair
            for pair in (("day", _DAY_MIN), ("hour", 60), ("minute", 1))
            if minutes % pair[1] == 0
        )
        return unit if minutes == size else f"{minutes // size} {unit}s"

    def shown(self, times_ms: Int64s) -> NDArray[np.datetime64]:
        """Return what the clock shows at these times."""
        return (times_ms + self.offset_ms).astype("datetime64[ms]")

    def tally(self, times_ms: Int64s) -> Floats:
        """Return how many of these times fall in each step."""
        return np.histogram(times_ms, self.edges_ms)[0].astype(np.float64)

    def mean_open(self, starts_ms: Int64s, ends_ms: Int64s) -> Floats:
        """Return how many of these spans are open, on average, during each step."""
        open_ms = np.diff(self._time_since(starts_ms) - self._time_since(ends_ms))
        return np.maximum(open_ms / np.diff(self.edges_ms), 0)

    def _time_since(self, times_ms: Int64s) -> Floats:
        """Return, at each edge, the sum of the time that has passed since each of these."""
        times, edges = np.sort(times_ms) - self.edges_ms[0], self.edges_ms - self.edges_ms[0]
        passed = np.searchsorted(times, edges)
        sums = np.concatenate([[0], np.cumsum(times, dtype=np.float64)])
        return np.asarray(passed * edges.astype(np.float64) - sums[passed])


def timeline_of(trips: Trips, driven: Driven) -> Timeline:
    """Span the time from the first wished pick-up to the last, or to the last drop-off."""
    times_ms = np.concatenate([trips.pickup_ms, driven.time_ms[driven.dropoff_row]])
    first_ms, last_ms = int(times_ms.min()), int(times_ms.max())
    offset_ms = int(trips.zone.offsets_ms(np.array([first_ms]))[0]) if trips.zone else 0
    least_min = (last_ms - first_ms) / MINUTE_MS / _MOST_STEPS
    whole_days_min = int(least_min // _DAY_MIN + 1) * _DAY_MIN
    step_ms = MINUTE_MS * next((n for n in _ROUND_STEPS_MIN if n >= least_min), whole_days_min)
    first_ms -= (first_ms + offset_ms) % step_ms
    return Timeline(np.arange(first_ms, last_ms + step_ms + 1, step_ms), offset_ms)


def vehicles_by_load(trips: Trips, driven: Driven, timeline: Timeline, most: int) -> Floats:
    """Return the mean number of vehicles at work in each step, with a row for each load.

    The first row has those driving empty, and the last those with `most` riders or more.
    """
    rows = np.flatnonzero(driven.kind != StopKind.START)
    load = np.minimum(driven.on_board(trips.passengers + trips.wheelchairs)[rows - 1], most)
    ends_ms = driven.time_ms[rows]
    # The files do not tell when an empty vehicle set off, so it is taken to arrive just in time.
    starts_ms = np.where(load == 0, ends_ms - driven.legs.drive_ms[rows], driven.time_ms[rows - 1])
    return np.array(
        [
            timeline.mean_open(starts_ms[load == riders], ends_ms[load == riders])
            for riders in range(load.max(initial=0) + 1)
        ]
    )
