"""Finds the date for shifts and events that have only a time of day."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.tables import RepeatedHour, Table, Zone
from tripfit.tables.zones import NamedZone
from tripfit.times import DAY_MS
from tripfit_simulator.trips import Trips

_ADD_THE_DATE = "Add the date, as in 2024-01-31 06:00"


class TripsDay(NamedTuple):
    """When the first, the middle and the last trip are wished for, by the local clock."""

    first_ms: int
    middle_ms: int
    last_ms: int

    @classmethod
    def of(cls, trips: Trips) -> Self | None:
        """Return it, unless there are no trips."""
        if not len(trips):
            return None
        times_ms = np.quantile(trips.pickup_ms, [0, 0.5, 1], method="lower").astype(np.int64)
        return cls(*(times_ms + (trips.zone.offsets_ms(times_ms) if trips.zone else 0)).tolist())


def local_ms(table: Table, columns: Sequence[str], day: TripsDay | None, but: Bools) -> Floats:
    """Date the times of day in a column, or in a start and an end. Other cells get NaN."""
    clocks_ms = np.array([table.clocks_ms(column) for column in columns])
    clocks_ms[:, but] = np.nan
    undated = ~np.isnan(clocks_ms)
    if not (rows := undated.any(axis=0)).any():
        return clocks_ms
    if len(columns) > 1:
        clocks_ms[1, clocks_ms[1] <= clocks_ms[0]] += DAY_MS  # It runs through midnight.
    days_ms = table.days_ms("date", rows)
    for column, own, other in zip(columns, undated, columns[::-1], strict=True):
        dated = table.filled(other) & np.isnan(table.clocks_ms(other))
        cause = f", though {other} has" if (own & dated).any() else _why_no_day(day)
        if cause is not None:
            unplaced = own & (dated if (own & dated).any() else np.isnan(days_ms))
            problem = f"which has no date{cause}"
            table.reject(unplaced, column, reason="no date", problem=problem, remedy=_ADD_THE_DATE)
    if day:
        open_ms = np.where(np.isnan(days_ms), clocks_ms, np.nan)
        days_ms = np.where(np.isnan(days_ms), _days_ms(table, columns[0], open_ms, day), days_ms)
    dated_ms: Floats = days_ms + clocks_ms
    return dated_ms


def instants_ms(
    table: Table, column: str, times_ms: Floats, zone: Zone | None, choice: RepeatedHour | None
) -> Int64s:
    """Turn local times into instants. NaN becomes 0."""
    rows, (first, second) = ~np.isnan(times_ms), np.zeros((2, len(table)), np.int64)
    shown_ms = times_ms[rows].astype(np.int64)
    if isinstance(zone, NamedZone):
        first[rows], second[rows] = zone.instants_ms(shown_ms)
    else:
        offsets_ms = zone.offsets_ms(shown_ms - zone.offsets_ms(shown_ms)) if zone else 0
        first[rows] = second[rows] = shown_ms - offsets_ms
    table.reject(
        first > second if choice else first != second,
        column,
        reason="clock change",
        problem="which the clocks skip or repeat on that day",
        remedy="Add the date and an offset",
    )
    return second if choice == "second" else first


def _why_no_day(day: TripsDay | None) -> str | None:
    if day is None:
        return ""
    return ", and the trips span more than a day" if day.last_ms - day.first_ms > DAY_MS else None


def _days_ms(table: Table, column: str, clocks_ms: Floats, day: TripsDay) -> Floats:
    """Choose the date of the middle trip, unless only the day before or after meets the trips."""
    days_ms = day.middle_ms - day.middle_ms % DAY_MS + np.array([[0.0], [-DAY_MS], [DAY_MS]])
    from_ms, to_ms = np.fmin.reduce(clocks_ms), np.fmax.reduce(clocks_ms)
    meets = (days_ms + from_ms <= day.last_ms) & (days_ms + to_ms >= day.first_ms)
    date = np.datetime64(day.middle_ms, "ms").astype("datetime64[D]")
    problem = f"which is taken as on {date}, though it fits the trips on another day too"
    table.warn(meets[0] & meets[1:].any(axis=0), column, problem, _ADD_THE_DATE)
    chosen_ms: Floats = days_ms[meets.argmax(axis=0), 0]
    return chosen_ms
