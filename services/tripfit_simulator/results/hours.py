"""The hours for which an operator pays. docs/costs.md defines them."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from tripfit.arrays import Int64s
from tripfit.rosters.shifts import Shift
from tripfit.schedules.stops import StopKind
from tripfit.times import HOUR_MS, LONG_AGO_MS, NEVER_MS
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.trips import Trips

_CLOSED_MS = 4 * HOUR_MS  # In a longer lull, such as a night, the service is taken to be closed.
_NO_ROWS = slice(0, 0)


def vehicle_hours(trips: Trips, driven: Driven, vehicles: Sequence[Vehicle]) -> float:
    """Sum the shifts. A vehicle that has none is paid for while the service runs, used or not."""
    rides_ms = np.column_stack([trips.pickup_ms[driven.served], driven.time_ms[driven.dropoff_row]])
    service_ms = _joined(rides_ms, _CLOSED_MS)

    @cache
    def while_open_ms(start_ms: int, end_ms: int) -> int:
        given = [(it, it) for it in (start_ms, end_ms) if LONG_AGO_MS < it < NEVER_MS]
        spans_ms = _joined(np.vstack([service_ms, *given]), _CLOSED_MS)
        return _length_ms(spans_ms.clip(start_ms, end_ms))

    rows_of, total_ms = driven.rows_by_vehicle(), 0
    for it in vehicles:
        rows = rows_of.get(it.vehicle_id, _NO_ROWS)
        start_ms, end_ms = it.shift_start_ms, it.shift_end_ms
        if it.roster:
            total_ms += _rostered_ms(shifts_in_run(it, driven, rows), driven, rows)
            continue
        if end_ms < NEVER_MS:  # Overtime.
            at_work = np.isin(driven.kind[rows], (StopKind.DROPOFF, StopKind.END))
            end_ms = int(driven.time_ms[rows][at_work].max(initial=end_ms))
        is_bounded = start_ms > LONG_AGO_MS and end_ms < NEVER_MS
        total_ms += end_ms - start_ms if is_bounded else while_open_ms(start_ms, end_ms)
    return total_ms / HOUR_MS


def shifts_in_run(vehicle: Vehicle, driven: Driven, rows: slice) -> list[Shift]:
    """Return the shifts of its roster that reach into the time of a vehicle's rows."""
    times_ms = driven.time_ms[rows]
    if not vehicle.roster or not len(times_ms):
        return []
    return vehicle.roster.between(times_ms.item(0), times_ms.item(-1))


def _rostered_ms(shifts: Sequence[Shift], driven: Driven, rows: slice) -> int:
    kind, time_ms = driven.kind[rows], driven.time_ms[rows]
    # They differ in number if it broke down.
    worked = zip(time_ms[kind == StopKind.SHIFT_START], time_ms[kind == StopKind.END], strict=False)
    spans_ms = np.array([*((it.start_ms, it.end_ms) for it in shifts), *worked], np.int64)
    breaks_ms = sum(rest.length_ms for it in shifts for rest in it.breaks)
    return _length_ms(_joined(spans_ms.reshape(-1, 2), 0)) - breaks_ms


def _joined(spans_ms: Int64s, gap_ms: int) -> Int64s:
    """Join the spans, each a row of its start and its end, that are at most so far apart."""
    if not len(spans_ms):
        return spans_ms
    starts_ms, ends_ms = np.sort(spans_ms, axis=0).T
    apart = starts_ms[1:] - ends_ms[:-1] > gap_ms
    return np.column_stack([starts_ms[np.append(True, apart)], ends_ms[np.append(apart, True)]])


def _length_ms(spans_ms: Int64s) -> int:
    return int(np.diff(spans_ms).sum())
