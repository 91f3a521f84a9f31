"""What a fleet has learned of its roads, laid over the index's traffic."""

import math

import numpy as np
from msgspec import Struct

from tripfit.arrays import Floats, Int32s
from tripfit.roads.index import Roads
from tripfit.roads.traffic import MOST_SPEED, SLOT_MS, SLOTS_PER_WEEK, Traffic
from tripfit.times import HOUR_MS, LONG_AGO_MS, MINUTE_MS, MS_PER_S

LEAST_PACE, MOST_PACE = 1 / MOST_SPEED, 20.0
LUCK_MS = 5 * MINUTE_MS  # Further ahead, lasting luck counts for more than chance.

_ROOT_MS_PER_S = math.sqrt(MS_PER_S)
_BLEND = {-2: 1 / 8, -1: 1 / 4, 0: 1 / 4, 1: 1 / 4, 2: 1 / 8}  # By slots away.
_FADING_MS = 2 * HOUR_MS  # By then, half of today's jam is expected to be gone.


def in_hand_ms(ahead_ms: float, margin: float) -> float:
    """Return the time to keep in hand for a stop that is so far ahead. numba compiles this too."""
    return margin * math.sqrt(ahead_ms * (1 + ahead_ms / LUCK_MS)) if ahead_ms > 0 else 0.0


def error_scale(ahead_ms: float) -> float:
    """Return what errors so far ahead are in proportion to, in square roots of a second."""
    return in_hand_ms(ahead_ms, 1.0) / _ROOT_MS_PER_S


class Conditions(Struct, frozen=True, gc=False):
    """A pace multiplies the time of every drive, as the map and its speeds file give it."""

    pace: float  # At `at_ms`. From there it fades into the usual one.
    usual_pace: float
    at_ms: int
    margin: float  # In seconds, for each unit of `error_scale`.

    def margin_ms(self, ahead_ms: int) -> int:
        """Return the time to keep in hand for a stop that is so far ahead."""
        return round(in_hand_ms(ahead_ms, self.margin * _ROOT_MS_PER_S))


class Learned(Struct):
    """All that an area's fleet has taught it. Its sums fade with time."""

    conditions: Conditions  # Those in force, which follow the rest in steps.
    usual_ms: tuple[float, float]  # What drives took, and what the map expected.
    spread: float  # Of errors, in the margin's unit, before those that are summed below.
    recent_ms: tuple[float, float] = (0.0, 0.0)
    errors: tuple[float, float] = (0.0, 0.0)  # Their squares, and their number.
    faded_ms: int = LONG_AGO_MS
    correction: float = 0.0  # How far outcomes have moved the margin, in spreads.
    kept: tuple[float, float] = (0.0, 0.0)  # Recent promises: those kept, and all.


def under(roads: Roads, conditions: Conditions | None) -> Roads:
    """Return an index's roads as they are driven under some conditions."""
    if conditions is None:
        return roads
    week_start, gone_ms = _weeks(gradual(roads.traffic), conditions.at_ms)
    first = conditions.at_ms // SLOT_MS // SLOTS_PER_WEEK
    parts = [gone_ms / conditions.usual_pace]
    for week in range(max(first, 0), min(first + 2, len(week_start) - 1)):
        own_ms = gone_ms[week_start[week] :][:SLOTS_PER_WEEK]
        week_start[week] = sum(map(len, parts))
        parts.append(own_ms / _paces(conditions, week))
    traffic = Traffic(
        _like_the_index(week_start),
        _like_the_index(np.rint(np.concatenate(parts)).clip(min=1)),
        roads.traffic.mean_stretch * conditions.pace,
        conditions.margin * _ROOT_MS_PER_S,
    )
    return roads.but(traffic=traffic)


def gradual(traffic: Traffic) -> Traffic:
    """Return traffic that changes evenly from the middle of one hour to that of the next.

    Against steps, a pace would rise through each hour of thickening traffic, and then count twice.
    """
    stretch = 1 / traffic.gone_ms.reshape(-1, SLOTS_PER_WEEK)
    blended = sum(share * np.roll(stretch, slots, axis=1) for slots, share in _BLEND.items())
    return traffic.but(gone_ms=_like_the_index(np.rint(1 / np.ravel(blended))))


def _weeks(traffic: Traffic, at_ms: int) -> tuple[Int32s, Int32s]:
    if len(traffic.week_start):
        return traffic.week_start.copy(), traffic.gone_ms
    weeks = max(at_ms // SLOT_MS // SLOTS_PER_WEEK, 0) + 3  # The last stands for all later ones.
    return np.zeros(weeks, np.int32), np.full(SLOTS_PER_WEEK, SLOT_MS, np.int32)


def _paces(conditions: Conditions, week: int) -> Floats:
    ahead_ms = (week * SLOTS_PER_WEEK + np.arange(SLOTS_PER_WEEK)) * SLOT_MS - conditions.at_ms
    lasting = 1 / (1 + (ahead_ms.clip(min=0) / _FADING_MS) ** 2)
    return np.asarray(conditions.usual_pace + lasting * (conditions.pace - conditions.usual_pace))


def _like_the_index(values: Floats | Int32s) -> Int32s:
    """Kernels are compiled for read-only arrays, as the index's file gives them."""
    array = values.astype(np.int32)
    array.flags.writeable = False
    return array
