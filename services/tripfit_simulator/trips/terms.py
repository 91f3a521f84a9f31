"""The columns in which a request sets its own terms, or drops out."""

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.settings import MAX_DURATION_S, MAX_WALK_S
from tripfit.tables import Table
from tripfit.times import NEVER_MS

_YES, _NO = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")


def wished_ms(table: Table) -> tuple[Int64s, Int64s]:
    """Return each row's pickup_time or else its arrive_by, and then its arrive_by."""
    never_ms = np.full(len(table), NEVER_MS)
    if "arrive_by" not in table:
        return table.times("pickup_time", date_column="pickup_date"), never_ms
    departs, arrives = table.filled("pickup_time"), table.filled("arrive_by")
    table.reject(
        ~departs & ~arrives, "pickup_time", reason="blank cell", problem="and so is arrive_by"
    )
    table.reject(
        departs & arrives,
        "arrive_by",
        reason="both pickup_time and arrive_by",
        problem="and there is a pickup_time too",
    )
    table.reject(
        arrives & ~table.filled("booked_at"),
        "booked_at",
        reason="arrive_by without booked_at",
        problem="but an arrive_by needs it",
    )
    arrive_ms = table.times("arrive_by", never_ms, date_column="pickup_date")
    return table.times("pickup_time", arrive_ms, date_column="pickup_date"), arrive_ms


def duration_s(table: Table, column: str, most_s: int = MAX_DURATION_S) -> Floats:
    """Return a window or a ride limit."""
    seconds = table.numbers(column, np.nan)
    table.reject(
        (seconds < 0) | (seconds > most_s),
        column,
        reason="duration out of range",
        problem=f"which is not between 0 and {most_s:,} seconds",
    )
    return seconds


def walk_s(table: Table, column: str) -> Floats:
    """Return the longest walk."""
    return duration_s(table, column, MAX_WALK_S)


def ones(table: Table, column: str) -> Floats:
    """Return 1 for each yes, and NaN for a no or a blank."""
    return np.where(is_yes(table, column), 1.0, np.nan)


def cancelled_ms(table: Table, booked_ms: Int64s) -> Int64s:
    """Return when each rider cancels."""
    times_ms = table.times("cancelled_at", np.full(len(table), NEVER_MS))
    table.reject(
        times_ms < booked_ms,
        "cancelled_at",
        reason="cancelled before it was booked",
        problem="which is before booked_at, or with none before the pick-up time",
    )
    return times_ms


def is_yes(table: Table, column: str) -> Bools:
    """Read a column of true and false, in which a blank is false."""
    if not (filled := table.filled(column)).any():
        return filled
    words = [text.lower() for text in table.texts(column, "")]
    table.reject(
        filled & np.array([word not in _YES + _NO for word in words]),
        column,
        reason="neither true nor false",
        problem="which is neither true nor false",
    )
    return np.array([word in _YES for word in words])
