"""Opening hours as GOFS has them: windows of time, and the calendars on which each holds."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from tripfit.areas.opening_hours import OpeningHours, Span

_DAYS_AHEAD = 366
_DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = timedelta(days=1)
_NOON_MIN = 12 * 60


class Timetable(NamedTuple):
    """The calendars, and the part of each operating rule that says when it holds."""

    calendars: list[dict[str, Any]]
    windows: list[dict[str, Any]]


def timetable(hours: OpeningHours, zone: ZoneInfo, today: date) -> Timetable:
    """Cover the coming year, from yesterday, whose night may still be running."""
    days = [today + step * _DAY for step in range(-1, _DAYS_AHEAD)]
    if hours == OpeningHours():
        return Timetable([_calendar("always", days)], [{"calendars": ["always"]}])
    dates: dict[Span, set[date]] = defaultdict(set)
    for day in days:
        for span in () if hours.is_closed_on(day) else hours.week[day.weekday()]:
            service_day, (start, end) = _in_feed_time(day, span, zone)
            if start < end:
                dates[start, end].add(service_day)
    calendars, windows = [], []
    for (start, end), open_on in sorted(dates.items()):
        name = f"{_clock(start)}-{_clock(end)}"
        calendars.append(_calendar(name, sorted(open_on)))
        opens, closes = f"{_clock(start)}:00", f"{_clock(end)}:00"
        windows.append(
            {"start_pickup_window": opens, "end_pickup_window": closes, "calendars": [name]}
        )
    return Timetable(calendars, windows)


def _in_feed_time(day: date, span: Span, zone: ZoneInfo) -> tuple[date, Span]:
    """Count from 12 hours before noon, which is not midnight on a day when the clocks change.

    Where a skipped or repeated hour leaves a doubt, the window is the shorter one.
    """
    start = max(_instants_min(day, span[0], zone))
    end = min(_instants_min(day, span[1] - 1, zone)) + 1
    while start < (origin := _instants_min(day, _NOON_MIN, zone)[0] - _NOON_MIN):
        day -= _DAY
    return day, (start - origin, end - origin)


def _instants_min(day: date, minute: int, zone: ZoneInfo) -> list[int]:
    """Return both readings of a local time, in minutes since 1970."""
    clock = datetime.combine(day, time(), zone) + timedelta(minutes=minute)
    return [int(clock.replace(fold=fold).timestamp()) // 60 for fold in (0, 1)]


def _calendar(name: str, dates: list[date]) -> dict[str, Any]:
    weekdays = {day.weekday() for day in dates}
    between = {dates[0] + step * _DAY for step in range((dates[-1] - dates[0]).days)}
    excepted = sorted(day for day in between.difference(dates) if day.weekday() in weekdays)
    return {
        "calendar_id": name,
        "days": [_DAY_NAMES[weekday] for weekday in sorted(weekdays)],
        "start_date": f"{dates[0]:%Y%m%d}",
        "end_date": f"{dates[-1]:%Y%m%d}",
        "excepted_dates": [f"{day:%Y%m%d}" for day in excepted],
    }


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
