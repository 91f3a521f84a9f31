"""What the sorter learns from feedback: the measures' weights, and the cut-off."""

import math

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.jit import entry, inlined

MEMORY = 1000  # Successes that the moving averages go back.

_RATE = 0.01  # A measure that ranks e times better gains e-fold in a hundred successes.
_FLOORS = 0.06  # All floors together, so that a measure that fell out of favour can return.
_RELAX = 2.0
_DECAY = 0.998  # Undoes one rejection in about 350 successes.


class Learner:
    """Keeps the latest indices of assigned vehicles: by each measure, then by their combination."""

    def __init__(self, measures: int, *, learn_weights: bool = True) -> None:
        self.learn_weights = learn_weights
        self.weights = np.full(measures, 1 / measures)
        self.indices = np.zeros((MEMORY, measures + 1))
        self.sums = np.zeros(measures + 1)
        self.successes = 0
        self.relaxation = math.inf  # With no evidence yet, no vehicle is cut off.
        self._cutoff, self._cutoff_from = 0, (0, 0, 0, 0.0)

    def on_success(self, vehicles: Int64s, values: Floats, winner: int, index: int) -> None:
        """Learn that of `vehicles`, with these measured values, `winner` was chosen at `index`."""
        _remember(vehicles, values, winner, index, self.indices[self.successes % MEMORY], self.sums)
        self.successes += 1
        if self.learn_weights:
            _reweigh(self.sums, min(self.successes, MEMORY), self.weights)
        self.relaxation = max(1.0, self.relaxation * _DECAY)

    def on_failure(self) -> None:
        """Learn that no vehicle up to the cut-off would do."""
        self.relaxation *= _RELAX

    def cutoff(self, fleet_size: int, batch: int) -> int:
        """Return how many vehicles to try, in whole batches."""
        if self._cutoff_from != (fleet_size, batch, self.successes, self.relaxation):
            usual = self.sums.item(-1) / max(min(self.successes, MEMORY), 1) + 1
            # Relaxing beyond the fleet would gain nothing, and take long to undo.
            self.relaxation = min(self.relaxation, max(fleet_size / usual, 1.0))
            self._cutoff = math.ceil(usual * self.relaxation / batch) * batch
            self._cutoff_from = fleet_size, batch, self.successes, self.relaxation
        return self._cutoff


@entry
def _remember(
    vehicles: Int64s, values: Floats, winner: int, index: int, oldest: Floats, sums: Floats
) -> None:
    column = 0
    while column + 1 < len(vehicles) and vehicles[column] != winner:
        column += 1
    for m in range(len(sums)):
        rank = mid_rank(values[m], column) if m < len(values) else float(index)
        sums[m] += rank - oldest[m]  # Halves add up exactly, so the sums never drift.
        oldest[m] = rank


@inlined
def mid_rank(row: Floats, column: int) -> float:
    """Return a vehicle's index in one measure's own order. Tied vehicles share the middle."""
    worse = better = 0
    own = -math.inf if math.isnan(row[column]) else row[column]
    for k in range(len(row)):
        value = -math.inf if math.isnan(row[k]) else row[k]
        better += value > own
        worse += value < own
    return better + (len(row) - better - worse - 1) / 2


@entry
def _reweigh(sums: Floats, count: int, weights: Floats) -> None:
    floor, above_floors = _FLOORS / len(weights), 0.0
    for m in range(len(weights)):
        advantage = (sums[-1] + count) / (sums[m] + count)  # Of mean indices, counted from 1.
        weights[m] *= advantage**_RATE
    total = weights.sum()
    for m in range(len(weights)):
        weights[m] = max(weights[m] / total - floor, 0.0)
        above_floors += weights[m]
    for m in range(len(weights)):
        weights[m] = floor + weights[m] * (1 - _FLOORS) / above_floors
