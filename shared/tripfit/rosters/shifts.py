"""The shifts that a roster makes, in milliseconds."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from tripfit.local_clock import ONE_DAY, day_at, days_on, instant_ms, read_clock
from tripfit.messages import Point
from tripfit.messages.rosters import DatedShift, Roster, WeeklyShift
from tripfit.times import LONG_AGO_MS, s_to_ms, to_ms


class Break(Struct, frozen=True, gc=False, array_like=True):
    """It is to lie wholly within its window."""

    opens_ms: int
    closes_ms: int
    length_ms: int
    taken_ms: int | None = None

    @property
    def latest_ms(self) -> int:
        """When it must begin. A change of the clocks may have left the window too short."""
        return max(self.closes_ms - self.length_ms, self.opens_ms)


class Shift(Struct, frozen=True, gc=False, array_like=True):
    """One spell of work, with its breaks in order."""

    start_ms: int
    end_ms: int
    breaks: tuple[Break, ...] = ()
    start: Point | None = None
    return_to: Point | None = None

    def since(self, from_ms: int) -> Self:
        """Return what is left of it at a time."""
        if from_ms <= self.start_ms:
            return self
        breaks = tuple(it for it in self.breaks if it.latest_ms >= from_ms)
        return replace(self, start_ms=from_ms, breaks=breaks)


def shifts_of(roster: Roster, zone: tzinfo, from_ms: int, until_ms: int) -> list[Shift]:
    """Return the shifts that end after one time and start before another, in order."""
    made = [dated_shift(it, zone) for it in roster.dated]
    for rule in roster.weekly:
        made += (weekly_shift(rule, day, zone) for day in days_of(rule, zone, from_ms, until_ms))
    shifts, free_ms = [], LONG_AGO_MS
    for shift in sorted(made, key=lambda it: it.start_ms):
        # When the clocks skip an hour, a shift may vanish, or run into the next.
        if shift.end_ms > max(shift.start_ms, free_ms):
            shifts.append(shift.since(free_ms))
            free_ms = shift.end_ms
    return [it for it in shifts if it.end_ms > from_ms and it.start_ms < until_ms]


def days_of(rule: WeeklyShift, zone: tzinfo, from_ms: int, until_ms: int) -> Iterator[date]:
    """Yield the dates of a rule's shifts that may reach into the time between two others."""
    first = max(day_at(from_ms, zone) - ONE_DAY, rule.first_date or date.min)
    last = min(day_at(until_ms, zone), rule.last_date or date.max)
    return (day for day in days_on(rule.weekdays, first, last) if day not in rule.except_dates)


def weekly_shift(rule: WeeklyShift, day: date, zone: tzinfo) -> Shift:
    """Return the shift that a rule makes on a date."""
    start = time_of_day(rule.shift_start)

    def at_ms(text: str, *, ends: bool) -> int:
        clock = time_of_day(text)
        is_next_day = clock <= start if ends else clock < start
        return instant_ms(day + timedelta(days=is_next_day), clock, zone)

    start_ms, end_ms = at_ms(rule.shift_start, ends=False), at_ms(rule.shift_end, ends=True)
    breaks = (
        Break(
            at_ms(it.earliest_start, ends=False),
            at_ms(it.latest_end, ends=True),
            s_to_ms(it.duration_s),
        )
        for it in rule.breaks
    )
    return Shift(start_ms, end_ms, _in_order(breaks), rule.start, rule.return_to)


def dated_shift(given: DatedShift, zone: tzinfo) -> Shift:
    """Return a shift as it is given."""

    def at_ms(when: datetime) -> int:
        return to_ms(when if when.tzinfo else when.replace(tzinfo=zone))

    breaks = (
        Break(at_ms(it.earliest_start), at_ms(it.latest_end), s_to_ms(it.duration_s))
        for it in given.breaks
    )
    start_ms, end_ms = at_ms(given.shift_start), at_ms(given.shift_end)
    return Shift(start_ms, end_ms, _in_order(breaks), given.start, given.return_to)


def without_shift(roster: Roster, zone: tzinfo, during_ms: int) -> Roster:
    """Return a roster less the shift that holds a time. A weekly one becomes an exception."""

    def holds(shift: Shift) -> bool:
        return shift.start_ms <= during_ms < shift.end_ms

    def excepted(rule: WeeklyShift) -> WeeklyShift:
        days = days_of(rule, zone, during_ms, during_ms)
        off = [day for day in days if holds(weekly_shift(rule, day, zone))]
        return replace(rule, except_dates=tuple(sorted([*rule.except_dates, *off])))

    dated = tuple(it for it in roster.dated if not holds(dated_shift(it, zone)))
    return Roster(tuple(map(excepted, roster.weekly)), dated)


def without_past(roster: Roster, zone: tzinfo, before_ms: int) -> Roster:
    """Return a roster less the shifts, rules and exceptions that were over by a time."""
    first = day_at(before_ms, zone) - ONE_DAY
    weekly = tuple(
        replace(rule, except_dates=tuple(day for day in rule.except_dates if day >= first))
        for rule in roster.weekly
        if (rule.last_date or date.max) >= first
    )
    dated = tuple(it for it in roster.dated if dated_shift(it, zone).end_ms > before_ms)
    return Roster(weekly, dated)


@lru_cache(maxsize=1024)
def time_of_day(text: str, name: str = "The time") -> time:
    """Read a time such as 06:30, or 24:00."""
    return time() if text in ("24:00", "24:00:00") else read_clock(name, text)


def _in_order(breaks: Iterator[Break]) -> tuple[Break, ...]:
    return tuple(sorted(breaks, key=lambda it: it.opens_ms))
