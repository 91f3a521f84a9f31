"""Reads the "hours" of a speeds file: a list, or factors under names such as "Mo-Fr 07-09"."""

import re

from tripfit.errors import InputError
from tripfit_routing.maps.speeds.model import DAYS, HOURS_PER_DAY, LEAST_FACTOR
from tripfit_routing.maps.speeds.values import factor, refusal, shown
from tripfit_routing.network import HOURS_PER_WEEK

_KEY, _A_PERIOD = "hours", "a period in hours"
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NUMBERS = {name[:size]: day for day, name in enumerate(_NAMES) for size in (2, 3, len(name))}
_DAY = f"(?:{'|'.join(_DAY_NUMBERS)})"
_DAYS = f"{_DAY}(?:-{_DAY})?"
_SPAN = r"(\d\d?)(?:[:.](\d\d))?-(\d\d?)(?:[:.](\d\d))?"
_PERIOD = re.compile(f"(?P<days>{_DAYS}(?:,{_DAYS})*)? ?(?P<spans>{_SPAN}(?:,{_SPAN})*)?")


def read_hours(given: object) -> tuple[float, ...]:
    """Return a factor for each hour of the week. It is 1 in an hour that is not named."""
    if isinstance(given, dict):
        week = _named(given)
    elif not isinstance(given, list):
        raise refusal(_KEY, given, 'Give periods with factors, as in {"Mo-Fr 07-09": 0.5}')
    elif len(given) in (HOURS_PER_DAY, HOURS_PER_WEEK):
        week = _factors(_KEY, given, len(given)) * (HOURS_PER_WEEK // len(given))
    else:
        msg = (
            f"hours has {len(given):,} numbers. Give {HOURS_PER_DAY} for a day from 00:00, or "
            f"{HOURS_PER_WEEK} for a week from Monday."
        )
        raise InputError(msg)
    if min(week) / max(week) < LEAST_FACTOR:
        msg = (
            f"hours has factors from {min(week):g} to {max(week):g}. Make the slowest hour at "
            f"least {LEAST_FACTOR:g} times as quick as the quickest."
        )
        raise InputError(msg)
    return tuple(week)


def _named(periods: dict[str, object]) -> list[float]:
    week = [1.0] * HOURS_PER_WEEK
    named_by: dict[int, str] = {}
    for period, value in periods.items():
        days, hours = _period(period)
        factors = _factors(f"hours, {shown(period)}", value, len(hours))
        for day in days:
            for hour_of_day, its_factor in zip(hours, factors, strict=True):
                hour = (day * HOURS_PER_DAY + hour_of_day) % HOURS_PER_WEEK
                if hour in named_by:
                    raise _overlap(named_by[hour], period, hour)
                week[hour], named_by[hour] = its_factor, period
    return week


def _factors(place: str, value: object, count: int) -> list[float]:
    if not isinstance(value, list):
        return [factor(place, value)] * count
    if len(value) != count:
        msg = f"{place} has {len(value):,} numbers. Give one factor, or a list of {count}."
        raise InputError(msg)
    return [factor(f"{place}, number {at}", it) for at, it in enumerate(value, 1)]


def _period(period: str) -> tuple[list[int], list[int]]:
    """Return the days, and the hours from each one's midnight, which may run into the next."""
    tidy = re.sub(r" ?([,-]) ?", r"\1", " ".join(period.lower().replace("\u2013", "-").split()))
    if not tidy or not (found := _PERIOD.fullmatch(tidy)):
        remedy = 'Write days, hours or both, as in "Sa,Su", "22-06" or "Mo-Fr 07-09"'
        raise refusal(_A_PERIOD, period, remedy)
    days = []
    for names in (found["days"] or "mo-su").split(","):
        first, last = (_DAY_NUMBERS[names.split("-")[end]] for end in (0, -1))
        days += [(first + step) % len(DAYS) for step in range((last - first) % len(DAYS) + 1)]
    spans = re.findall(_SPAN, found["spans"] or "00-24")
    return days, [hour for span in spans for hour in _hours(period, span)]


def _hours(period: str, span: tuple[str, ...]) -> range:
    start, start_min, end, end_min = (int(it or 0) for it in span)
    if start_min or end_min or start >= HOURS_PER_DAY or end > HOURS_PER_DAY or start == end:
        remedy = "Give two different whole hours from 00 to 24: 07-08 is one hour"
        raise refusal(_A_PERIOD, period, remedy)
    return range(start, end if end > start else end + HOURS_PER_DAY)


def _overlap(earlier: str, later: str, hour: int) -> InputError:
    day, hour = divmod(hour, HOURS_PER_DAY)
    return InputError(
        f"in hours, {shown(earlier)} and {shown(later)} both cover {DAYS[day]} {hour:02}:00. "
        'Name each hour once. What holds for all hours belongs in "factor".'
    )
