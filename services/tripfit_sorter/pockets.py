"""Where a trip's two events fall, by time, among each vehicle's events."""

import numpy as np

from tripfit.arrays import Floats, Int64s, Rows
from tripfit.jit import entry, inlined
from tripfit.roads.index import Roads, straight_m
from tripfit.roads.traffic import arrival_ms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip
from tripfit.times import MS_PER_S

P1, P2, P3 = 1, 2, 3
BUCKET_M = 200
BUCKETS = 256  # The last takes every longer path.

# The rows of the table that `find_pockets` fills. The first three each have a row for the
# pick-up, then one for the drop-off.
NEW_M, OLD_M, GAP_S, CASE, TABLE_ROWS = 0, 2, 4, 6, 7
_MISSING = -1.0

# The rows of the old-path estimate, with a column for each bucket.
RATIO_SUM, SAMPLES, RATIO = range(3)


class Pockets:
    """What a measure is given. The last axis of each array runs over the vehicles to rank.

    Arrays of two rows hold the pick-up's pocket in the first, and the drop-off's in the second.
    """

    __slots__ = ("_table", "least_cost_ms", "vehicles")

    vehicles: Int64s
    """Each vehicle's number in the fleet, counted from 0."""
    least_cost_ms: Int64s
    """A lower bound on the cost of inserting the trip; 0 unless `cost` is among the measures."""

    def __init__(self, vehicles: Int64s, least_cost_ms: Int64s, table: Floats) -> None:
        self.vehicles, self.least_cost_ms, self._table = vehicles, least_cost_ms, table

    @property
    def case(self) -> Floats:
        """1 if both events fall inside the schedule, 2 if only the pick-up does, 3 if neither."""
        return self._table[CASE, :]

    @property
    def new_m(self) -> Floats:
        """Two rows: the great-circle path through the pocket by way of the new event."""
        return self._table[NEW_M:OLD_M]

    @property
    def old_m(self) -> Floats:
        """Two rows: the same path without it, estimated where the pocket is open-ended."""
        return self._table[OLD_M:GAP_S]

    @property
    def gap_s(self) -> Floats:
        """Two rows: the time between the pocket's ends."""
        return self._table[GAP_S:CASE]


@inlined
def event_before(rows: Rows, time_ms: int, first: int) -> int:
    """Return the last row, from `first` on, that is planned no later than `time_ms`."""
    while first + 1 < len(rows) and rows[first + 1].time_ms <= time_ms:
        first += 1
    return first


@entry
def find_pockets(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    vehicles: Int64s,
    old_paths: Floats,
    table: Floats,
) -> None:
    """Fill a column of `table` for each vehicle. Learn from real pockets, and estimate the rest."""
    dropoff_ms = arrival_ms(roads.traffic, trip.wished_ms, trip.direct_ms)
    for column, vehicle in enumerate(vehicles):
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        last = len(rows) - 1
        i = event_before(rows, trip.wished_ms, 0)
        j = event_before(rows, dropoff_ms, i)
        out = table[:, column]
        out[CASE] = P3 if i == last else P2 if j == last else P1
        _describe(roads, rows, i, trip.pickup_node, trip.wished_ms, out)
        if i == last:  # The drop-off then follows the pick-up.
            out[NEW_M + 1] = straight_m(roads, trip.pickup_node, trip.dropoff_node)
            out[OLD_M + 1], out[GAP_S + 1] = _MISSING, (dropoff_ms - trip.wished_ms) / MS_PER_S
        else:
            _describe(roads, rows, j, trip.dropoff_node, dropoff_ms, out[1:])
    for event in range(2):
        _learn_ratios(table[NEW_M + event], table[OLD_M + event], old_paths)
    _fill_ratios(old_paths)
    for event in range(2):
        _estimate_old_paths(table[NEW_M + event], table[OLD_M + event], old_paths[RATIO])


@inlined
def _describe(roads: Roads, rows: Rows, k: int, node: int, time_ms: int, out: Floats) -> None:
    out[NEW_M] = straight_m(roads, rows[k].node, node)
    if k + 1 == len(rows):
        out[OLD_M], out[GAP_S] = _MISSING, max(time_ms - rows[k].time_ms, 0) / MS_PER_S
    else:
        out[NEW_M] += straight_m(roads, node, rows[k + 1].node)
        out[OLD_M] = straight_m(roads, rows[k].node, rows[k + 1].node)
        out[GAP_S] = (rows[k + 1].time_ms - rows[k].time_ms) / MS_PER_S


@inlined
def _bucket(new_m: float) -> int:
    return min(int(new_m * (1 / BUCKET_M)), BUCKETS - 1)


@inlined
def _learn_ratios(new_m: Floats, old_m: Floats, old_paths: Floats) -> None:
    for k in range(len(new_m)):
        if old_m[k] != _MISSING and new_m[k] > 0:
            old_paths[RATIO_SUM, _bucket(new_m[k])] += old_m[k] / new_m[k]
            old_paths[SAMPLES, _bucket(new_m[k])] += 1


@inlined
def _fill_ratios(old_paths: Floats) -> None:
    """Give each bucket its mean ratio; an empty one gets that of the nearest filled one."""
    before = -1
    for bucket in range(BUCKETS):
        if old_paths[SAMPLES, bucket]:
            ratio = old_paths[RATIO_SUM, bucket] / old_paths[SAMPLES, bucket]
            for empty in range(before + 1, bucket):
                nearer_before = before >= 0 and empty - before <= bucket - empty
                old_paths[RATIO, empty] = old_paths[RATIO, before] if nearer_before else ratio
            old_paths[RATIO, bucket], before = ratio, bucket
    for empty in range(before + 1, BUCKETS):
        old_paths[RATIO, empty] = old_paths[RATIO, before] if before >= 0 else 0.0


@inlined
def _estimate_old_paths(new_m: Floats, old_m: Floats, ratios: Floats) -> None:
    for k in range(len(new_m)):
        if old_m[k] == _MISSING:
            old_m[k] = new_m[k] * ratios[_bucket(new_m[k])]


def no_old_paths() -> Floats:
    """Return the old-path estimate before anything is learned."""
    return np.zeros((3, BUCKETS))
