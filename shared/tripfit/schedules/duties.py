"""The rows that a roster puts in a schedule: each shift's start, its breaks and its end."""

from tripfit.arrays import Rows
from tripfit.schedules.stops import Stop, StopKind, Trip
from tripfit.times import LONG_AGO_MS

_KINDS = 16


def duty(kind: StopKind, node: int, from_ms: int, by_ms: int, length_ms: int = 0) -> Stop:
    """Return such a row. Its booking is negative, and no other row of the vehicle has the same."""
    booking = LONG_AGO_MS + from_ms * _KINDS + kind
    return Stop(from_ms, from_ms, by_ms, booking=booking, node=node, dwell_ms=length_ms, kind=kind)


def opens_ms(booking: int) -> int:
    """Return the `from_ms` of the duty with this booking."""
    return (booking - LONG_AGO_MS) // _KINDS


def breaks_near(rows: Rows, trip: Trip, reach_ms: int) -> list[int]:
    """Return the bookings of the breaks to come whose windows are near the time of a trip."""
    ahead = rows[1:]
    near = (
        (ahead["kind"] == StopKind.BREAK.value)
        & (ahead["earliest_ms"] <= trip.dropoff_by_ms + reach_ms)
        & (ahead["latest_ms"] + ahead["dwell_ms"] >= trip.wished_ms - reach_ms)
    )
    return list(ahead["booking"][near].tolist())


def last_until(rows: Rows, end_ms: int) -> None:
    """Note in row 0 when a schedule's last shift ends."""
    rows["latest_ms"][0] = end_ms
