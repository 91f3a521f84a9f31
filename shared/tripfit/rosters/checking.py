"""Refuses a roster that cannot be worked."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, tzinfo
from itertools import combinations, pairwise

from msgspec import Struct
from msgspec.structs import asdict, replace

from tripfit.errors import InputError
from tripfit.local_clock import ONE_DAY, days_on
from tripfit.messages.rosters import DatedShift, Roster, WeeklyShift
from tripfit.rosters.shifts import Shift, dated_shift, days_of, time_of_day, weekly_shift
from tripfit.times import DAY_MS, LONG_AGO_MS, YEARS

_ANY_DAY = date(YEARS[0], 1, 1)
_LONGEST_DAYS = 366
_TIMES = ("shift_start", "shift_end", "earliest_start", "latest_end")


def check_roster(roster: Roster, zone: tzinfo | None, names: Mapping[str, str] = {}) -> None:
    """Raise an InputError for the first fault. `names` has others for `weekly[0]` and so on."""
    if fault := next(_faults(roster, zone, names), None):
        raise InputError(fault)


def _fault_of(shift: Shift) -> str | None:
    """Say what is wrong with one shift or its breaks, and what to do about it."""
    if not 0 < shift.end_ms - shift.start_ms <= _LONGEST_DAYS * DAY_MS:
        return "does not end within a year after it starts. Correct shift_start or shift_end"
    free_ms = opened_ms = LONG_AGO_MS
    for it in shift.breaks:
        if not shift.start_ms <= it.opens_ms < it.closes_ms <= shift.end_ms:
            return "has a break whose window is not within it. Correct the window"
        if it.opens_ms == opened_ms:
            return "has two breaks whose windows open together. Open one of them later"
        opened_ms, free_ms = it.opens_ms, max(free_ms, it.opens_ms) + it.length_ms
        if free_ms > it.closes_ms:
            return "has a break that does not fit its window. Shorten it, or widen the window"
    return None


def _faults(roster: Roster, zone: tzinfo | None, names: Mapping[str, str]) -> Iterator[str]:
    """Yield faults. Each step counts on those before it to have found none."""
    if roster.weekly and zone is None:
        yield (
            "A weekly shift goes by the local clock, but the area has no time zone. "
            "Run tripfit with --timezone, such as Europe/Vienna, or give dated shifts."
        )
    weekly = {names.get(key := f"weekly[{k}]", key): it for k, it in enumerate(roster.weekly)}
    dated = {names.get(key := f"dated[{k}]", key): it for k, it in enumerate(roster.dated)}
    given: dict[str, WeeklyShift | DatedShift] = {**weekly, **dated}
    for name, it in given.items():
        yield from _unreadable(name, it, zone)
        for k, rest in enumerate(it.breaks):
            yield from _unreadable(f"{name}.breaks[{k}]", rest, zone)
    zone = zone or UTC
    for name, it in given.items():
        shift = dated_shift(it, zone) if isinstance(it, DatedShift) else _on_any_day(it)
        if fault := _fault_of(shift):
            yield f"{_told(name, it)} {fault}."
        if isinstance(it, WeeklyShift) and _has_no_dates(it):
            yield f"{_told(name, it)} has its last_date before its first_date. Correct one."
    for first, second in _overlaps(weekly, dated, zone):
        yield (
            f"{_told(first, given[first])} overlaps {_told(second, given[second])}. "
            "Shorten one, or leave out the days on which they meet."
        )


def _unreadable(name: str, given: Struct, zone: tzinfo | None) -> Iterator[str]:
    for field, value in asdict(given).items():
        if field in _TIMES and isinstance(value, str):
            time_of_day(value, f"{name}.{field}")  # It raises its own error.
        elif isinstance(value, date) and value.year not in YEARS:
            years = f"{YEARS[0]} to {YEARS[-1]}"
            yield f"{name}.{field} is {value.isoformat()}. Give a year from {years}."
        elif field in _TIMES and not (value.tzinfo or zone):
            yield (
                f"{name}.{field} is {value.isoformat()}, and neither that nor the area has a zone. "
                "End it with Z, or as in +01:00."
            )


def _on_any_day(rule: WeeklyShift) -> Shift:
    return weekly_shift(rule, _ANY_DAY, UTC)


def _has_no_dates(rule: WeeklyShift) -> bool:
    return (rule.last_date or date.max) < (rule.first_date or date.min)


def _overlaps(
    weekly: dict[str, WeeklyShift], dated: dict[str, DatedShift], zone: tzinfo
) -> Iterator[tuple[str, str]]:
    for (first, one), (second, other) in combinations(weekly.items(), 2):
        if _rules_meet(one, other):
            yield first, second
    shifts = {name: dated_shift(it, zone) for name, it in dated.items()}
    for first, second in pairwise(sorted(shifts, key=lambda it: shifts[it].start_ms)):
        if _meet(shifts[first], shifts[second]):
            yield first, second
    for second, shift in shifts.items():
        for first, rule in weekly.items():
            days = days_of(rule, zone, shift.start_ms, shift.end_ms)
            if any(_meet(weekly_shift(rule, day, zone), shift) for day in days):
                yield first, second


def _rules_meet(one: WeeklyShift, other: WeeklyShift) -> bool:
    """Try the first week that they share, on a clock that never changes."""
    first = max(one.first_date or _ANY_DAY, other.first_date or _ANY_DAY) - ONE_DAY

    def week(rule: WeeklyShift) -> list[Shift]:
        last = min(first + 9 * ONE_DAY, rule.last_date or date.max)
        days = days_on(rule.weekdays, max(first, rule.first_date or first), last)
        return [weekly_shift(replace(rule, breaks=()), day, UTC) for day in days]

    others = week(other)
    return any(_meet(a, b) for a in week(one) for b in others)


def _meet(one: Shift, other: Shift) -> bool:
    return one.start_ms < other.end_ms and other.start_ms < one.end_ms


def _told(name: str, it: WeeklyShift | DatedShift) -> str:
    return f"{name} ({it.shift_start} to {it.shift_end})"
