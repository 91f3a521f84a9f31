"""How long a drive takes at a given time.

The index holds the times of the week's quickest hour, and traffic only stretches them. Think of a
second clock that runs slow in traffic: a drive lasts until that clock has gone on by its time in
the index. So leaving later never arrives earlier, a route takes exactly as long as its parts, and
whatever bounds the index's times from below bounds the real ones too.
"""

import math

import numpy as np

from tripfit.arrays import Int32s
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.times import DAY_MS, HOUR_MS, MINUTE_MS

SLOT_MS = 15 * MINUTE_MS  # Every zone's clocks are a whole number of these from UTC.
SLOTS_PER_WEEK = 7 * DAY_MS // SLOT_MS
MOST_SPEED = 4.0  # A fleet may prove quicker than its map.

_LONGEST_SEARCHED_MS = 2 * HOUR_MS


class Traffic(Prepared):
    """The slow clock. Weeks count from 1970 in UTC, and those with like clocks share slots."""

    week_start: Int32s  # Where each week's slots begin. Empty if speeds never change.
    gone_ms: Int32s  # How far the slow clock goes in each slot: at least 1.
    mean_stretch: float
    margin: float  # See `tripfit.schedules.margin`. It is in square roots of a millisecond.


def steady_traffic() -> Traffic:
    """Return traffic that stretches nothing."""
    return Traffic(np.empty(0, np.int32), np.empty(0, np.int32), 1.0, 0.0)


@inlined
def arrival_ms(traffic: Traffic, leaves_ms: int, drive_ms: int) -> int:
    """Return when a drive ends, given its time in the index."""
    if len(traffic.week_start):
        return _arrival_ms(traffic, leaves_ms, drive_ms)
    return leaves_ms + drive_ms


@inlined
def departure_ms(traffic: Traffic, arrives_ms: int, drive_ms: int) -> int:
    """Return the latest start of a drive that is to end by `arrives_ms`."""
    if len(traffic.week_start):
        return _departure_ms(traffic, arrives_ms, drive_ms)
    return arrives_ms - drive_ms


@inlined
def top_speed(traffic: Traffic, from_ms: int, to_ms: int) -> float:
    """Return a rate that the slow clock never exceeds between two moments."""
    if not len(traffic.week_start):
        return 1.0
    if to_ms - from_ms > _LONGEST_SEARCHED_MS:
        return MOST_SPEED
    most_ms = 1
    for slot in range(from_ms // SLOT_MS, to_ms // SLOT_MS + 1):
        most_ms = max(most_ms, _gone_ms(traffic, slot))
    return most_ms / SLOT_MS


@inlined
def evenness(traffic: Traffic, from_ms: int, to_ms: int) -> float:
    """Return the least share of a delay that is left after any drive between two moments."""
    if not len(traffic.week_start):
        return 1.0
    if not 0 <= to_ms - from_ms <= _LONGEST_SEARCHED_MS:
        return 0.0
    least_ms = most_ms = _gone_ms(traffic, from_ms // SLOT_MS)
    for slot in range(from_ms // SLOT_MS + 1, to_ms // SLOT_MS + 1):
        gone_ms = _gone_ms(traffic, slot)
        least_ms, most_ms = min(least_ms, gone_ms), max(most_ms, gone_ms)
    return least_ms / most_ms


@inlined
def may_last(drive_ms: int, at_most_ms: int, speed: float) -> bool:
    """Tell whether a drive might end in time at `top_speed`, far quicker than by timing it."""
    return drive_ms - 1 < at_most_ms * speed  # 1 for rounding


# The next two are called, not inlined: a copy at every use would take long to compile.


@kernel
def _arrival_ms(traffic: Traffic, leaves_ms: int, drive_ms: int) -> int:
    slot = leaves_ms // SLOT_MS
    gone_ms = _gone_ms(traffic, slot)
    left_ms = _slow_ms(leaves_ms - slot * SLOT_MS, gone_ms) + drive_ms
    while left_ms > gone_ms:
        slot, left_ms = slot + 1, left_ms - gone_ms
        gone_ms = _gone_ms(traffic, slot)
    return max(slot * SLOT_MS + _real_ms(left_ms, gone_ms), leaves_ms)


@kernel
def _departure_ms(traffic: Traffic, arrives_ms: int, drive_ms: int) -> int:
    slot = arrives_ms // SLOT_MS
    gone_ms = _gone_ms(traffic, slot)
    left_ms = _slow_ms(arrives_ms - slot * SLOT_MS, gone_ms) - drive_ms
    while left_ms < 0:
        slot -= 1
        gone_ms = _gone_ms(traffic, slot)
        left_ms += gone_ms
    return min(slot * SLOT_MS + _real_ms(left_ms + 1, gone_ms) - 1, arrives_ms)


@inlined
def _gone_ms(traffic: Traffic, slot: int) -> int:
    week = min(max(slot // SLOTS_PER_WEEK, 0), len(traffic.week_start) - 1)
    return int(traffic.gone_ms[traffic.week_start[week] + slot % SLOTS_PER_WEEK])


@inlined
def _slow_ms(real_ms: int, gone_ms: int) -> int:
    """Return what the slow clock shows so far into a slot."""
    return real_ms * gone_ms // SLOT_MS


@inlined
def _real_ms(slow_ms: int, gone_ms: int) -> int:
    """Return how far into a slot the slow clock first shows `slow_ms`."""
    return math.ceil(slow_ms * SLOT_MS / gone_ms)  # Exact at this size, and quicker than `//`.


# For Python to call. Kernels call the originals.
arrives_at_ms, sets_off_at_ms = entry(arrival_ms), entry(departure_ms)
