"""A file's wanted columns, read as text, numbers or times, with every fault placed by line."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.errors import InputError
from tripfit.tables.amounts import Amounts
from tripfit.tables.faults import Fault, Faults
from tripfit.tables.instants import Timeline
from tripfit.tables.options import RepeatedHour
from tripfit.tables.source import UNDECODED, Source
from tripfit.tables.times import TIME_OF_DAY, parse_clocks_ms, with_date
from tripfit.tables.undated import (
    DAY_MINUTES,
    MOST_SECONDS,
    USUAL_DATE,
    are_counts,
    midnight_ms,
    says_seconds,
)
from tripfit.tables.unread import Unread, report
from tripfit.tables.unusable import Unusable
from tripfit.tables.zones import Zone
from tripfit.times import MS_PER_S

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells
    from tripfit.tables.texts import Texts

_EXACT_IN_A_FLOAT = 2**53
# How databases, R, pandas and people write an empty cell.
_NULL = r"(?i)^(null|none|na|n/a|<na>|nan|nat|\\N|[-\x{2013}\x{2014}])$"

_BLANK = Fault("blank cell", "", "Fill it in, or remove the row")
_NOT_SECONDS = Fault(
    "time out of range", "which is no count of seconds since midnight", "Correct it"
)
_NOT_WHOLE = Fault("not a whole number", "which is not a whole number", "Correct it")


class Table:
    """The data rows of a file. Getters return a value for every row, whether usable or not.

    With a `default`, a getter also accepts blank cells, or no such column at all.
    """

    def __init__(self, source: Source, cells: "Cells", *, set_aside: bool) -> None:
        self._source = source
        self._cells = cells
        self._faults = Faults(source, cells, set_aside=set_aside)
        self._timeline = Timeline(source, self._faults, cells.timezone)
        self._amounts = Amounts(cells, self._faults)
        self._used: set[str] = set()
        self._faults.check_shapes()

    def __len__(self) -> int:
        return len(self._cells.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._cells.columns

    @property
    def path(self) -> Path:
        """The file."""
        return self._source.path

    @property
    def lines(self) -> Int64s:
        """The line of the file on which each row starts."""
        return self._cells.lines

    @property
    def usable(self) -> Bools:
        """Which rows have not been set aside so far."""
        return self._faults.usable.copy()

    @property
    def unusable(self) -> Unusable:
        """The rows set aside so far."""
        return Unusable(sorted(self._faults.unusable))

    @property
    def zone(self) -> Zone | None:
        """The zone of the times read so far, or None if they have none."""
        return self._timeline.zone

    @property
    def others(self) -> Sequence[str]:
        """The file's names for the columns that were not wanted."""
        return self._cells.others

    def heading(self, column: str) -> str:
        """Return the file's own name for a column."""
        return " ".join(self._cells.headings[column].split())

    def report_unread(self, but: Collection[str] = ()) -> Unread:
        """Warn of the file's columns that nothing has asked for by now, and return them."""
        idle = [own for name, own in self._cells.headings.items() if name not in self._used]
        names = [name for name in (*self.others, *idle) if name not in but]
        return report(self._source, names, self._cells.columns)

    def filled(self, column: str) -> Bools:
        """Tell which rows have a value in an optional column of numbers or times."""
        if column not in self:
            return np.zeros(len(self), np.bool_)
        cells = self._column(column)
        return (cells.sizes() > 0) & ~cells.matches(_NULL)

    def overlap(self) -> Bools:
        """Tell which rows below a second header say in every wanted column what one above says."""
        return self._faults.overlap()

    def texts(self, column: str, default: str | None = None) -> list[str]:
        """Return a column as written, less the spaces round each cell."""
        if default is not None and column not in self:
            return [default] * len(self)
        cells = self._column(column)
        if default is None:
            self._faults.reject(cells.sizes() == 0, column, _BLANK)
        self._check_decoded(column, cells)
        return [text or default for text in cells.to_list()] if default else cells.to_list()

    def numbers(self, column: str, default: float | None = None, *, small: bool = False) -> Floats:
        """Return finite numbers. In a `small` column, 1,234 cannot mean over a thousand."""
        rows = self._rows_to_parse(column, optional=default is not None)
        values = self._amounts.parse(column, rows, default, small=small)
        if not small:
            self._amounts.check_points(column, rows)
        return values

    def integers(self, column: str, default: int | None = None) -> Int64s:
        """Return counts. Read ids as `texts`: they may be too long, or start with 0."""
        rows = self._rows_to_parse(column, optional=default is not None)
        values = self._amounts.parse(column, rows, default, small=False)
        whole = (values == np.rint(values)) & (np.abs(values) < _EXACT_IN_A_FLOAT)
        self._faults.unreadable(~whole, column, _NOT_WHOLE)
        return np.where(whole, values, 0).astype(np.int64)

    def times(
        self,
        column: str,
        default: Int64s | None = None,
        *,
        date_column: str | None = None,
        but: Bools | None = None,
        repeated_hour: RepeatedHour | None = None,
    ) -> Int64s:
        """Return milliseconds since the epoch, taking times with no zone as if in UTC.

        A time of day, or seconds since midnight, take their date from `date_column` or the options.
        The rows of `but` are not parsed. `repeated_hour` holds unless the user has chosen.
        """
        values = np.zeros(len(self), np.int64) if default is None else default.copy()
        rows = self._rows_to_parse(column, optional=default is not None)
        if but is not None:
            rows &= ~but
        if rows.any():
            cells = self._dated(column, date_column, rows)
            rows &= self.usable
            values[rows] = self._timeline.instants_ms(column, cells, rows, repeated_hour)[rows]
        return values

    def clocks_ms(self, column: str) -> Floats:
        """Return the time since midnight where a cell has only a time of day, and else NaN."""
        if column not in self:
            return np.full(len(self), np.nan)
        return parse_clocks_ms(self._column(column))

    def days_ms(self, column: str, rows: Bools) -> Floats:
        """Return the start of the date in some rows, as if in UTC, or NaN if there is none."""
        if not (rows := rows & self.filled(column)).any():
            return np.full(len(self), np.nan)
        return self._timeline.days_ms(column, self._column(column), rows)

    def reject(
        self, rows: Bools, column: str, *, reason: str, problem: str, remedy: str = "Correct it"
    ) -> None:
        """Set rows aside under `reason`, or raise for the first if the table sets none aside.

        The message reads "FILE, line N: COLUMN is VALUE, `problem`. `remedy`."
        """
        self._faults.reject(rows, column, Fault(reason, problem, remedy))

    def warn(self, rows: Bools, column: str, problem: str, remedy: str) -> None:
        """Tell of the first of the rows, in the words of `reject`, and go on."""
        self._faults.warn(rows, column, problem, remedy)

    def error(
        self, row: int, column: str, problem: str, remedy: str, *, option: str | None = None
    ) -> InputError:
        """Return an error about one cell, worded as for `reject`."""
        return self._faults.error(row, column, problem, remedy, option)

    def _column(self, column: str) -> "Texts":
        self._used.add(column)
        return self._cells.columns[column]

    def _rows_to_parse(self, column: str, *, optional: bool) -> Bools:
        if optional:
            return self.usable & self.filled(column)
        self._faults.reject(self._column(column).sizes() == 0, column, _BLANK)
        return self.usable

    def _dated(self, column: str, date_column: str | None, rows: Bools) -> "Texts":
        times, date = self._column(column), self._source.options.date
        is_named = says_seconds(self.heading(column))
        if (is_named or date) and are_counts(times.take(rows), or_clocks=not is_named):
            return self._from_seconds(column, date_column, rows)
        if not (date_column or date):
            return times
        undated = times.matches(TIME_OF_DAY)
        if date_column and date_column in self and undated.any():
            days = self._column(date_column).take(undated).sub(r"[ T]00:00(:00(\.0+)?)?$", "")
            return times.put(undated, with_date(days, times.take(undated)))
        if date:
            return times.put(undated, with_date(date, times.take(undated)))
        if undated[self.usable].all():
            option = f"--column {date_column}=NAME or --date 2024-01-31"
            self._faults.refuse(undated, column, "which has no date", "Add the date", option)
        return times

    def _from_seconds(self, column: str, date_column: str | None, rows: Bools) -> "Texts":
        """Write seconds since midnight as the date and time that a clock then shows."""
        seconds = self._amounts.parse(column, rows, 0, small=False)
        self._amounts.check_points(column, rows)
        self._faults.reject((seconds < 0) | (seconds >= MOST_SECONDS), column, _NOT_SECONDS)
        if np.nanmax(seconds, initial=0) <= DAY_MINUTES and not says_seconds(self.heading(column)):
            problem = "and the column could count minutes, hours or days"
            self._faults.refuse(rows, column, problem, "Give seconds, under a name that ends in _s")
        day_ms = np.full(len(self), float(midnight_ms(self._source.options.date or USUAL_DATE)))
        if date_column and date_column in self:
            day_ms = self.days_ms(date_column, rows & self.usable)
            self._faults.reject(rows & np.isnan(day_ms), date_column, _BLANK)
        shown_ms = np.rint(np.where(rows & self.usable, day_ms + seconds * MS_PER_S, 0))
        return self._column(column).of_numpy(shown_ms.astype(np.int64).view("datetime64[ms]"))

    def _check_decoded(self, column: str, cells: "Texts") -> None:
        encoding = self._source.options.encoding or "UTF-8"
        self._faults.refuse(
            cells.matches(UNDECODED),
            column,
            f"which is not in the encoding {encoding}",
            "Save the file as UTF-8",
            "its --encoding, such as cp1252",
        )
