"""Days and hours as people say them. Such a time stays put when the clocks change."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Literal, get_args

from tripfit.errors import InputError
from tripfit.times import to_datetime, to_ms

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

ONE_DAY = timedelta(days=1)


def read_clock(name: str, text: str) -> time:
    """Read a time of day, such as 06:30."""
    try:
        return datetime.strptime(text, "%H:%M:%S" if text.count(":") > 1 else "%H:%M").time()  # noqa: DTZ007
    except ValueError:
        msg = f"{name} is {text!r}. Give a time of day by the area's clock, as in 06:30."
        raise InputError(msg) from None


def instant_ms(day: date, clock: time, zone: tzinfo) -> int:
    """Return when a clock shows a time: the first of two, or an hour later if it skips it."""
    return to_ms(datetime.combine(day, clock, zone))


def day_at(time_ms: int, zone: tzinfo) -> date:
    """Return the date that the calendar shows."""
    return to_datetime(time_ms).astimezone(zone).date()


def days_on(weekdays: Collection[Weekday], first: date, last: date) -> Iterator[date]:
    """Yield the dates that fall on these weekdays, both ends included."""
    days = (first + k * ONE_DAY for k in range((last - first).days + 1))
    return (day for day in days if WEEKDAYS[day.weekday()] in weekdays)
