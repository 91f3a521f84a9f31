"""Lays a week of speeds over the years, by the local clock."""

from bisect import bisect_left
from zoneinfo import ZoneInfo

import numpy as np

from tripfit.arrays import Int64s
from tripfit.roads.traffic import SLOT_MS, SLOTS_PER_WEEK, Traffic, steady_traffic
from tripfit.times import DAY_MS, HOUR_MS, MS_PER_S, to_datetime
from tripfit_routing.network import Week

_WEEKS = 6800  # From 1970 to 2100. Other times have the clocks of the nearest of these weeks.
_MONDAY_SLOT = 4 * DAY_MS // SLOT_MS  # 1970 began on a Thursday.


def traffic_of(week: Week | None) -> Traffic:
    """Return the traffic that kernels read."""
    if week is None or min(week.speeds) == 1:
        return steady_traffic()
    gone_ms = np.repeat(np.rint(SLOT_MS * np.array(week.speeds)), HOUR_MS // SLOT_MS)
    week_start, ahead = _clocks(ZoneInfo(week.timezone or "UTC"))
    local_slots = (np.arange(len(ahead)) + ahead - _MONDAY_SLOT) % SLOTS_PER_WEEK
    return Traffic(
        week_start.astype(np.int32),
        gone_ms[local_slots].astype(np.int32),
        round(SLOT_MS * SLOTS_PER_WEEK / int(gone_ms.sum()), 6),
        margin=0.0,
    )


def _clocks(zone: ZoneInfo) -> tuple[Int64s, Int64s]:
    """Return where each week begins in a list of how many slots the clocks are ahead, and that."""
    starts: dict[tuple[int, int, int], int] = {}  # By the clocks before, after, and the change.
    week_start = []
    for first in range(0, _WEEKS * SLOTS_PER_WEEK, SLOTS_PER_WEEK):
        kind = _kind_of_week(zone, range(first, first + SLOTS_PER_WEEK))
        week_start.append(starts.setdefault(kind, len(starts) * SLOTS_PER_WEEK))
    weeks = [np.repeat(kind[:2], [kind[2], SLOTS_PER_WEEK - kind[2]]) for kind in starts]
    return np.array(week_start), np.concatenate(weeks)


def _kind_of_week(zone: ZoneInfo, slots: range) -> tuple[int, int, int]:
    def ahead(slot: int) -> int:
        offset = to_datetime(slot * SLOT_MS).astimezone(zone).utcoffset()
        return round(offset.total_seconds() * MS_PER_S / SLOT_MS) if offset else 0

    before, after = ahead(slots[0]), ahead(slots[-1])
    if before == after:
        return before, after, 0
    return before, after, bisect_left(slots, 1, key=lambda slot: ahead(slot) == after)
