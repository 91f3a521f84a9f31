"""Kernels that tell how late a schedule is, or is in danger of being."""

from tripfit.arrays import Int64s, Row, Rows
from tripfit.jit import entry, inlined
from tripfit.schedules.margin import margin_ms
from tripfit.schedules.stops import StopKind, errors_from_ms

_MARGIN_LEFT = 0.5  # A rider with less than this share of the margin is worth a look.


@entry
def fill_late_ms(rows: Rows, late_ms: Int64s) -> None:
    """Write by how much each stop to come misses its promise, or the shift's end."""
    for k in range(1, len(rows)):
        late_ms[k - 1] = _late_ms(rows[k], rows[0].latest_ms)


@entry
def weigh_risk(rows: Rows, now_ms: int, margin: float) -> tuple[int, bool]:
    """Return the lateness in all, counting stops short of margin, and whether any rider waits."""
    total_ms, is_awaited = 0, False
    for k in range(1, len(rows)):
        stop = rows[k]
        total_ms += _late_ms(stop, rows[0].latest_ms)
        is_awaited |= stop.kind == StopKind.PICKUP
        if margin and stop.leg_ms and _is_for_rider(stop):
            ahead_ms = stop.time_ms - errors_from_ms(rows, k, now_ms)
            needed_ms = round(_MARGIN_LEFT * margin_ms(ahead_ms, margin))
            total_ms += max(needed_ms - max(stop.latest_ms - stop.time_ms, 0), 0)
    return total_ms, is_awaited


@inlined
def _late_ms(stop: Row, end_ms: int) -> int:
    by_ms = min(stop.latest_ms, end_ms) if _is_for_rider(stop) else stop.latest_ms
    return int(max(stop.time_ms - by_ms, 0))


@inlined
def _is_for_rider(stop: Row) -> bool:
    return bool(stop.kind == StopKind.PICKUP) | bool(stop.kind == StopKind.DROPOFF)
