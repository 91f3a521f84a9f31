"""Reads the weekly part of OpenStreetMap's `opening_hours` syntax, and closed dates."""

import re
from calendar import monthrange
from datetime import date, datetime, timedelta

from msgspec import Struct

from tripfit.errors import InputError

Span = tuple[int, int]  # Minutes after midnight. The end is not included, and may be tomorrow.

DAY_MIN = 24 * 60
WHOLE_DAY: Span = (0, DAY_MIN)

_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EVERY_YEAR = 0
_LEAP_YEAR = 2000

_DAY = f"(?:{'|'.join(_DAYS)})"
_DAY_RANGE = f"{_DAY}(?:-{_DAY})?"
_SPAN = r"(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)"
_DATES = rf"(?:([12]\d\d\d) )?({'|'.join(_MONTHS)}) (\d\d?)(?:-(\d\d?))?"
_WEEKLY_RULE = re.compile(
    f"(?:(?P<days>{_DAY_RANGE}(?:,{_DAY_RANGE})*):? )?(?P<times>off|closed|{_SPAN}(?:,{_SPAN})*)"
)
_CLOSED_RULE = re.compile(f"{_DATES}(?:,{_DATES})*:? (?:off|closed)")
_ADDITION = re.compile(rf"(?<=\d),(?={_DAY})")  # As in "Mo 08:00-12:00, Sa 10:00-12:00".


class OpeningHours(Struct, frozen=True):
    """When a service is open, by the local clock. A span belongs to the day on which it begins."""

    week: tuple[tuple[Span, ...], ...] = ((WHOLE_DAY,),) * len(_DAYS)  # From Monday.
    closed: frozenset[tuple[int, int, int]] = frozenset()  # Year (or 0 for all), month, day.

    def is_closed_on(self, day: date) -> bool:
        """Say whether a date is an exception to the week."""
        month, number = day.month, day.day
        return (day.year, month, number) in self.closed or (
            (_EVERY_YEAR, month, number) in self.closed
        )

    def is_open(self, clock: datetime) -> bool:
        """Say whether the service is open when the clock shows this."""
        minute, today = clock.hour * 60 + clock.minute, clock.date()
        return self._covers(today, minute) or self._covers(today - timedelta(1), minute + DAY_MIN)

    def _covers(self, day: date, minute: int) -> bool:
        for start, end in self.week[day.weekday()]:
            if start <= minute < end:
                return not self.is_closed_on(day)
        return False


def parse_opening_hours(text: str) -> OpeningHours:
    """Read rules such as "Mo-Fr 06:00-22:00; Sa 08:00-02:00; Dec 25 off"."""
    week: list[list[Span]] = [[] for _ in _DAYS]
    closed: set[tuple[int, int, int]] = set()
    ruled_by: dict[int, str] = {}
    weekly = []
    for rule in filter(None, map(str.strip, text.split(";"))):
        tidy = re.sub(r" ?([,-]) ?", r"\1", " ".join(rule.lower().replace("\u2013", "-").split()))
        if _CLOSED_RULE.fullmatch(tidy):
            closed |= _dates(tidy, rule)
            continue
        weekly.append(rule)
        for position, part in enumerate(_ADDITION.split(tidy.replace("24/7", "00:00-24:00"))):
            days, spans = _weekly(part, rule)
            # A rule replaces what earlier ones said of its days; an addition adds.
            for day in days:
                week[day] = week[day] + spans if position and spans else spans
                ruled_by[day] = rule
        if closed:
            raise _refusal(rule, "follows a closed date", "Put closed dates last")
    if undone := [rule for rule in weekly if rule not in ruled_by.values()]:
        remedy = "Join a day's times with commas: Mo 08:00-12:00,14:00-18:00"
        raise _refusal(undone[0], "is wholly replaced by a later rule", remedy)
    if not any(week):
        raise _refusal(text, "never opens", "Begin with a rule such as Mo-Fr 06:00-22:00, or 24/7")
    return OpeningHours(tuple(tuple(sorted(set(spans))) for spans in week), frozenset(closed))


def _weekly(part: str, rule: str) -> tuple[list[int], list[Span]]:
    if not (found := _WEEKLY_RULE.fullmatch(part)):
        remedy = "Write rules such as Mo-Fr 06:00-22:00, Su off or Dec 25 off, with ; between them"
        if re.search(r"\b[ps]h\b", part):
            remedy = "Holidays are not known here: list their dates, as in Dec 25-26 off"
        raise _refusal(rule, "is not understood", remedy)
    days = []
    for names in (found["days"] or "mo-su").split(","):
        first, last = _DAYS.index(names[:2]), _DAYS.index(names[-2:])
        days += [(first + step) % len(_DAYS) for step in range((last - first) % len(_DAYS) + 1)]
    return days, [_span(numbers, rule) for numbers in re.findall(_SPAN, found["times"])]


def _span(numbers: tuple[str, ...], rule: str) -> Span:
    start_h, start_min, end_h, end_min = map(int, numbers)
    start, end = start_h * 60 + start_min, end_h * 60 + end_min
    if end <= start:
        end += DAY_MIN
    if start >= DAY_MIN or end > start + DAY_MIN:
        remedy = "Open before 24:00, and close at most 24 hours later"
        raise _refusal(rule, "has a time out of range", remedy)
    return start, end


def _dates(tidy: str, rule: str) -> set[tuple[int, int, int]]:
    dates: set[tuple[int, int, int]] = set()
    for year, name, first, last in re.findall(_DATES, tidy):
        month, days = _MONTHS.index(name) + 1, range(int(first), int(last or first) + 1)
        if not days or days[0] < 1 or days[-1] > monthrange(int(year or _LEAP_YEAR), month)[1]:
            remedy = "Keep each range within its month: Dec 24-31,Jan 01 off"
            raise _refusal(rule, "has a date that does not exist", remedy)
        dates |= {(int(year or _EVERY_YEAR), month, day) for day in days}
    return dates


def _refusal(rule: str, problem: str, remedy: str) -> InputError:
    return InputError(f"In opening_hours, {rule!r} {problem}. {remedy}.")
