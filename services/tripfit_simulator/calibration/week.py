"""Drives on the local clock's week."""

import numpy as np
from scipy.sparse import csr_array

from tripfit.arrays import Floats, Int64s
from tripfit.roads.traffic import SLOT_MS
from tripfit.tables.zones import NamedZone
from tripfit.times import DAY_MS, HOUR_MS
from tripfit_routing.maps.lines import places_in_runs
from tripfit_routing.network import HOURS_PER_WEEK, Week
from tripfit_simulator.calibration.drives import Drives

_MONDAY_MS = 4 * DAY_MS  # 1970 began on a Thursday.


def hour_of_week(time_ms: Int64s, timezone: str | None) -> Int64s:
    """Return the hour that the local clock shows, counted from Monday 00:00."""
    offsets_ms = NamedZone(timezone).offsets_ms(time_ms) if timezone else 0
    return np.asarray((time_ms + offsets_ms - _MONDAY_MS) // HOUR_MS % HOURS_PER_WEEK)


def ms_by_hour(drives: Drives, timezone: str | None) -> csr_array:
    """Return how long each drive, a row, spent in each hour of the week."""
    first, last = drives.pickup_ms // SLOT_MS, (drives.dropoff_ms - 1) // SLOT_MS
    drive, place = places_in_runs(last - first + 1)
    slot_ms = (first[drive] + place) * SLOT_MS
    from_ms = np.maximum(slot_ms, drives.pickup_ms[drive])
    to_ms = np.minimum(slot_ms + SLOT_MS, drives.dropoff_ms[drive])
    cells = (drive, hour_of_week(slot_ms, timezone))
    return csr_array(((to_ms - from_ms).astype(np.float64), cells), (drives.count, HOURS_PER_WEEK))


def stretched_ms(drive_ms: Floats, leaves_ms: Int64s, week: Week | None) -> Floats:
    """Return how long drives take in a week's traffic, given their times in its quickest hour."""
    if week is None:
        return drive_ms
    left_ms, now_ms, took_ms = drive_ms.copy(), leaves_ms.copy(), np.zeros(len(drive_ms))
    while len(rows := np.flatnonzero(left_ms > 0)):
        speed = np.array(week.speeds)[hour_of_week(now_ms[rows], week.timezone)]
        rest_of_slot_ms = SLOT_MS - now_ms[rows] % SLOT_MS
        took_ms[rows] += np.minimum(left_ms[rows] / speed, rest_of_slot_ms)
        left_ms[rows] -= rest_of_slot_ms * speed
        now_ms[rows] += rest_of_slot_ms
    return took_ms
