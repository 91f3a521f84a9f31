"""The sorter's kernels in plain Python. A schedule is a list of events: (node, seconds)."""

import math
from collections import defaultdict, deque
from statistics import fmean
from typing import NamedTuple

from tests.support.paths import great_circle_m
from tripfit.geo import to_xyz_m


class Pocket(NamedTuple):
    new_m: float
    old_m: float | None
    gap_s: float


def _neighbours(events, at_s):
    """Return the event before a time and the one after, which may be None."""
    k = sum(time_s <= at_s for _, time_s in events[1:])
    return events[k], events[k + 1] if k + 1 < len(events) else None


def _pocket(network, events, node, at_s):
    (before, before_s), following = _neighbours(events, at_s)
    there_m = great_circle_m(network, before, node)
    if following is None:
        return Pocket(there_m, None, max(at_s - before_s, 0))
    after, after_s = following
    new_m = there_m + great_circle_m(network, node, after)
    return Pocket(new_m, great_circle_m(network, before, after), after_s - before_s)


def pockets(network, events, pickup, dropoff):
    """Return the case, and the pockets of the two new events."""
    first = _pocket(network, events, *pickup)
    second = _pocket(network, [pickup] if first.old_m is None else events, *dropoff)
    return 1 + (first.old_m is None) + (second.old_m is None), first, second


class OldPaths:
    def __init__(self):
        self._ratios = defaultdict(list)

    def learn(self, pocket):
        if pocket.old_m is not None and pocket.new_m > 0:
            self._ratios[pocket.new_m // 200].append(pocket.old_m / pocket.new_m)

    def old_m(self, pocket):
        if pocket.old_m is not None or not self._ratios:
            return pocket.old_m or 0
        nearest = min(sorted(self._ratios), key=lambda bucket: abs(bucket - pocket.new_m // 200))
        return pocket.new_m * fmean(self._ratios[nearest])


def cosine(network, events, ride):
    (tail, _), following = _neighbours(events, ride.at_s)
    if following is None or following[0] == tail or ride.origin == ride.destination:
        return 0
    xyz = to_xyz_m(network.lat, network.lon)
    leg, trip = xyz[following[0]] - xyz[tail], xyz[ride.destination] - xyz[ride.origin]
    return sum(leg * trip) / math.hypot(*leg) / math.hypot(*trip)


def scaled(row):
    """Put about the 10th percentile at 0 and the 90th at 1, and squeeze what lies beyond."""
    sample = sorted(filter(math.isfinite, row[:: math.ceil(len(row) / 24)])) or [0]
    trim = (len(sample) + 6) // 10
    low, high = sample[trim], sample[-1 - trim]
    if low == high:
        low, high = sample[0], sample[-1]
    return [_squeezed((value - low) / (high - low or 1)) for value in row]


def _squeezed(x):
    if math.isnan(x):
        return -1
    if x > 1:
        return 2 - 1 / x
    return x if x >= 0 else 1 / (1 - x) - 1


def mid_rank(row, column):
    row = [-math.inf if math.isnan(value) else value for value in row]
    return fmean(k for k, value in enumerate(sorted(row, reverse=True)) if value == row[column])


class Weights:
    """Learns from the winner's index: by each measure alone, and in the combined order."""

    def __init__(self, measures):
        self.shares, self._floor = [1 / measures] * measures, 0.06 / measures
        self._history = deque(maxlen=1000)

    def learn(self, own, combined):
        self._history.append((*own, combined))
        *means, usual = (fmean(indices) + 1 for indices in zip(*self._history, strict=True))
        grown = [w * (usual / mean) ** 0.01 for w, mean in zip(self.shares, means, strict=True)]
        above = [max(share / sum(grown) - self._floor, 0) for share in grown]
        self.shares = [self._floor + 0.94 * part / sum(above) for part in above]
