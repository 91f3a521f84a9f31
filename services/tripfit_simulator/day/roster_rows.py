"""Reads the shifts of a fleet file, with their weekdays and breaks."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from msgspec.structs import replace

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.errors import InputError
from tripfit.local_clock import WEEKDAYS, Weekday
from tripfit.messages import Point
from tripfit.messages.rosters import DatedBreak, DatedShift, Roster, WeeklyBreak, WeeklyShift
from tripfit.rosters.checking import check_roster
from tripfit.settings import MAX_DURATION_S
from tripfit.tables import Column, Table
from tripfit.times import DAY_MS, LONG_AGO_MS, MS_PER_S, NEVER_MS, datetime_if_set, to_datetime
from tripfit_simulator.day import undated
from tripfit_simulator.day.cells import Zoning, refuse

_SHIFT = ("shift_start", "shift_end")
_WINDOW = ("break_earliest_start", "break_latest_end")
_DATES = ("first_date", "last_date")
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}
_APART = re.compile(r"[\s,;/|+&]+")
_A_DATE = re.compile(r"\d+[-./]\d+[-./]\d+")
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*")

ROSTER_COLUMNS = (
    Column(
        "weekdays",
        ("weekday", "days_of_week", "day_of_week"),
        required=False,
        maybe=("days", "working_days"),
        sign=r"(?i)^[a-z]{2}",
    ),
    Column("first_date", ("valid_from",), required=False),
    Column("last_date", ("valid_until", "valid_to"), required=False),
    Column("except_dates", ("except", "exceptions"), required=False),
    Column(_WINDOW[0], ("break_earliest", "break_from", "break_start"), required=False),
    Column(_WINDOW[1], ("break_until", "break_to", "break_end"), required=False),
    Column("break_minutes", ("break_min", "break_mins", "break_duration_min"), required=False),
    Column("break_duration_s", ("break_s", "break_seconds"), required=False),
)


class ShiftRows:
    """Each row is a shift. One that repeats an earlier shift gives it another break."""

    def __init__(
        self,
        table: Table,
        zoning: Zoning,
        starts: Sequence[Point | None],
        returns: Sequence[Point | None],
    ) -> None:
        self._table, self._zoning, self._starts, self._returns = table, zoning, starts, returns
        self._weekdays = _weekdays(table)
        self._is_weekly = weekly = np.array([bool(it) for it in self._weekdays], np.bool_)
        self._has_break = table.filled(_WINDOW[0]) | table.filled(_WINDOW[1])
        self._length_s = _lengths_s(table, self._has_break)
        self._clocks_ms = {name: table.clocks_ms(name) for name in (*_SHIFT, *_WINDOW)}
        self._check_kinds()
        self._dates = [table.days_ms(name, weekly) for name in _DATES]
        self._excepted = _excepted(table)
        blanks_ms = {"shift_start": LONG_AGO_MS, "shift_end": NEVER_MS}
        self._start_ms, self._end_ms = start_ms, end_ms = zoning.times_ms(table, blanks_ms, weekly)
        problem = "which is not after shift_start"
        refuse(table, end_ms <= start_ms, "shift_end", problem, "Correct it")
        endless = table.filled("return_lat") & (end_ms == NEVER_MS) & ~weekly
        refuse(table, endless, "shift_end", "but the vehicle is to return", "Say by when")
        self._window_ms = [self._break_times_ms(name) for name in _WINDOW]

    def is_plain(self, rows: Sequence[int]) -> bool:
        """Tell whether a vehicle's rows are one shift, with no rule and no break."""
        return len(rows) == 1 and not (self._is_weekly[rows[0]] or self._has_break[rows[0]])

    def span(self, row: int) -> tuple[datetime | None, datetime | None]:
        """Return the start and end of such a shift."""
        return datetime_if_set(self._start_ms.item(row)), datetime_if_set(self._end_ms.item(row))

    def roster(self, rows: Sequence[int]) -> Roster:
        """Return the roster that a vehicle's rows make."""
        self._check_repeats(rows)
        shifts: dict[WeeklyShift | DatedShift, list[int]] = {}
        for row in rows:
            shifts.setdefault(self._shift(row), []).append(row)
        weekly, dated, names = list[WeeklyShift](), list[DatedShift](), {}
        for shift, own in shifts.items():
            self._check_breaks(own)
            name, rests = f"the shift on line {self._table.lines[own[0]]}", self._with_break(own)
            if isinstance(shift, WeeklyShift):
                names[f"weekly[{len(weekly)}]"] = name
                weekly.append(replace(shift, breaks=tuple(map(self._weekly_break, rests))))
            else:
                names[f"dated[{len(dated)}]"] = name
                dated.append(replace(shift, breaks=tuple(map(self._dated_break, rests))))
        roster, zone = Roster(tuple(weekly), tuple(dated)), self._zoning.timezone
        try:  # With no zone, whether the two kinds overlap is for the area to tell.
            for part in (roster,) if zone else (Roster(roster.weekly), Roster((), roster.dated)):
                check_roster(part, ZoneInfo(zone) if zone else UTC, names)
        except InputError as error:
            msg = f"{self._table.path}: {error}"
            raise InputError(msg) from None
        return roster

    def _check_kinds(self) -> None:
        table, weekly = self._table, self._is_weekly
        for name in (*_SHIFT, *_WINDOW):
            needed = self._has_break | (weekly if name in _SHIFT else False)
            problem = "but the row has weekdays or a break"
            refuse(table, needed & ~table.filled(name), name, problem, "Give a time")
            dated = weekly & table.filled(name) & np.isnan(self._clocks_ms[name])
            refuse(table, dated, name, "but the row has weekdays", "Give a time of day, as 06:30")
        if weekly.any():
            remedy = "Leave one of them blank. For a limit, use first_date and last_date"
            refuse(table, weekly & table.filled("date"), "date", "but the row has weekdays", remedy)
        for name in (*_DATES, "except_dates"):
            problem, remedy = "but the row has no weekdays", "Give them, or leave this blank"
            refuse(table, ~weekly & table.filled(name), name, problem, remedy)

    def _check_repeats(self, rows: Sequence[int]) -> None:
        is_open = (not self._is_weekly[it] and None in self.span(it) for it in rows)
        if any(is_open):
            problem = f"which repeats the id on line {self._table.lines[rows[0]]}"
            remedy = "Give each vehicle its own id, or each of its rows a shift_start and shift_end"
            raise self._table.error(rows[1], "vehicle_id", problem, remedy)

    def _check_breaks(self, rows: Sequence[int]) -> None:
        for first, second in pairwise(rows):
            if not (self._has_break[first] and self._has_break[second]):
                problem = f"whose shift repeats that on line {self._table.lines[first]}"
                raise self._table.error(second, "vehicle_id", problem, "Remove one of the rows")

    def _with_break(self, rows: Sequence[int]) -> list[int]:
        return [it for it in rows if self._has_break[it]]

    def _break_times_ms(self, name: str) -> Int64s:
        """Return a dated shift's. A time of day is the first such after the shift's start."""
        table, clocks_ms, rows = self._table, self._clocks_ms[name], ~self._is_weekly
        if not (rows & self._has_break).any():
            return np.zeros(len(table), np.int64)
        is_clock, zone = ~np.isnan(clocks_ms), self._zoning.zone or table.zone
        (full_ms,) = self._zoning.times_ms(table, {name: 0}, is_clock | ~rows)
        start_ms = np.where(rows & self._has_break, self._start_ms, 0)
        start_ms += zone.offsets_ms(start_ms) if zone else 0
        after_ms = (clocks_ms - start_ms) % DAY_MS
        if name == _WINDOW[1]:
            after_ms[after_ms == 0] = DAY_MS
        local_ms = np.where(rows, start_ms + after_ms, np.nan)
        choice = options.repeated_hour if (options := self._zoning.options) else None
        return np.where(is_clock, undated.instants_ms(table, name, local_ms, zone, choice), full_ms)

    def _shift(self, row: int) -> WeeklyShift | DatedShift:
        places = self._starts[row], self._returns[row]
        if not self._is_weekly[row]:
            start, end = (to_datetime(it.item(row)) for it in (self._start_ms, self._end_ms))
            return DatedShift(start, end, *places)
        first, last = (_date(it.item(row)) for it in self._dates)
        times = self._clocks(row, _SHIFT)
        return WeeklyShift(
            self._weekdays[row], *times, *places, (), first, last, self._excepted[row]
        )

    def _weekly_break(self, row: int) -> WeeklyBreak:
        opens_ms, closes_ms = (self._clocks_ms[name].item(row) for name in _WINDOW)
        length_s = self._length_s.item(row) or (closes_ms - opens_ms) % DAY_MS / MS_PER_S
        return WeeklyBreak(*self._clocks(row, _WINDOW), length_s)

    def _dated_break(self, row: int) -> DatedBreak:
        opens_ms, closes_ms = (it.item(row) for it in self._window_ms)
        length_s = self._length_s.item(row) or (closes_ms - opens_ms) / MS_PER_S
        return DatedBreak(to_datetime(opens_ms), to_datetime(closes_ms), length_s)

    def _clocks(self, row: int, names: tuple[str, str]) -> tuple[str, str]:
        first, second = (to_datetime(int(self._clocks_ms[it].item(row))) for it in names)
        return _clock(first), _clock(second)


def _clock(time: datetime) -> str:
    return f"{time:%H:%M:%S}" if time.second else f"{time:%H:%M}"


def _date(day_ms: float) -> date | None:
    return None if np.isnan(day_ms) else to_datetime(int(day_ms)).date()


def _texts(table: Table, column: str) -> list[str]:
    filled = table.filled(column).tolist()
    return [text if yes else "" for text, yes in zip(table.texts(column, ""), filled, strict=True)]


def _weekdays(table: Table) -> list[tuple[Weekday, ...]]:
    texts = _texts(table, "weekdays")
    known = {text: _days_in(text) for text in set(texts)}
    unknown = (bool(text) and not known[text] for text in texts)
    remedy = "Write them in English, as in mon-fri or sat sun"
    refuse(table, unknown, "weekdays", "which is no list of weekdays", remedy)
    return [known[text] for text in texts]


def _days_in(text: str) -> tuple[Weekday, ...]:
    """Read names and ranges. Return none if any is unknown."""
    days: set[int] = set()
    for part in filter(None, _APART.split(_DASH.sub("-", text.lower().replace(".", "")))):
        ends = [
            [k for k, name in enumerate(_NAMES) if name.startswith(word) and word[1:]]
            for word in _GROUPS.get(part, part).split("-", 1)
        ]
        if not all(ends):
            return ()
        (first,), (last,) = ends[0], ends[-1]
        days |= {(first + k) % 7 for k in range((last - first) % 7 + 1)}
    return tuple(WEEKDAYS[k] for k in sorted(days))


def _excepted(table: Table) -> list[tuple[date, ...]]:
    """Read lists of ISO dates. A spreadsheet may have put a lone date in any form."""
    texts = _texts(table, "except_dates")
    is_list = np.array([len(_A_DATE.findall(it)) > 1 for it in texts], np.bool_)
    lone = map(_date, table.days_ms("except_dates", ~is_list).tolist())
    dates: list[tuple[date, ...]] = [(it,) if it else () for it in lone]
    for row in np.flatnonzero(is_list).tolist():
        try:
            dates[row] = tuple(date.fromisoformat(it) for it in _APART.split(texts[row]) if it)
        except ValueError:
            problem, remedy = "which is no list of dates", "Write as in 2024-12-25 2024-12-26"
            raise table.error(row, "except_dates", problem, remedy) from None
    return dates


def _lengths_s(table: Table, has_break: Bools) -> Floats:
    """Return 0 where none is given: such a break takes up its whole window."""
    lengths_s = np.zeros(len(table))
    for name, unit_s in (("break_minutes", 60), ("break_duration_s", 1)):
        given_s, filled = unit_s * table.numbers(name, 0), table.filled(name)
        remedy = f"Give {' and '.join(_WINDOW)}"
        refuse(table, (given_s != 0) & ~has_break, name, "but the break has no window", remedy)
        refuse(table, filled & (lengths_s > 0), name, "but break_minutes is given", "Give one")
        outside = filled & has_break & ((given_s < 1) | (given_s > MAX_DURATION_S))
        refuse(table, outside, name, "which is out of range", "Give from a second to a day")
        lengths_s += given_s
    return lengths_s
