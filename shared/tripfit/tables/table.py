"""A file's wanted columns, read as text, numbers or times, with every fault placed by line."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.errors import InputError
from tripfit.tables.faults import Fault, Faults
from tripfit.tables.instants import Timeline
from tripfit.tables.numbers import decimal_marks, parse_numbers
from tripfit.tables.source import UNDECODED, Source
from tripfit.tables.unusable import Unusable
from tripfit.tables.zones import Zone

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells
    from tripfit.tables.texts import Texts

_SAMPLE_ROWS = 1000
_RARE = 0.01
_EXACT_IN_A_FLOAT = 2**53
_NULL = r"^(NULL|null|NA|NaT|\\N)$"  # How databases, R and pandas write an empty cell.

_BLANK = Fault("blank cell", "", "Fill it in, or remove the row")
_OVERFULL = Fault(
    "more fields than the header",
    "the row has more fields than the header",
    "Quote each cell that holds the separator",
)
_SHORT = Fault(
    "fewer fields than the header", "the row has fewer fields than the header", "Complete it"
)
_MALFORMED = Fault("not JSON", "the line is not a JSON object", "Write one object on each line")
_NOT_A_NUMBER = Fault("not a number", "which is not a number", "Write a plain number")
_NOT_WHOLE = Fault("not a whole number", "which is not a whole number", "Correct it")


class Table:
    """The data rows of a file. Getters return a value for every row, whether usable or not.

    With a `default`, a getter also accepts blank cells, or no such column at all.
    """

    def __init__(self, source: Source, cells: "Cells", *, set_aside: bool) -> None:
        self._source = source
        self._cells = cells
        self._faults = Faults(source, cells, set_aside=set_aside)
        self._timeline = Timeline(source.options, self._faults, cells.timezone)
        if cells.malformed is not None:
            self._faults.unreadable(cells.malformed, None, _MALFORMED)
        if cells.overfull is not None:
            self._faults.reject(cells.overfull, None, _OVERFULL)
        # Some programs leave out blanks at the end of rows. A rare short row has lost a field.
        if cells.short is not None and cells.short.sum() < _RARE * len(self):
            self._faults.reject(cells.short, None, _SHORT)

    def __len__(self) -> int:
        return len(self._cells.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._cells.columns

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

    def filled(self, column: str) -> Bools:
        """Tell which rows have a value in an optional column of numbers or times."""
        if column not in self:
            return np.zeros(len(self), np.bool_)
        cells = self._cells.columns[column]
        return (cells.sizes() > 0) & ~cells.matches(_NULL)

    def texts(self, column: str, default: str | None = None) -> list[str]:
        """Return a column as written, less the spaces round each cell."""
        if default is not None and column not in self:
            return [default] * len(self)
        cells = self._cells.columns[column]
        if default is None:
            self._faults.reject(cells.sizes() == 0, column, _BLANK)
        self._check_decoded(column, cells)
        return [text or default for text in cells.to_list()] if default else cells.to_list()

    def numbers(self, column: str, default: float | None = None, *, small: bool = False) -> Floats:
        """Return finite numbers. In a `small` column, 1,234 cannot mean over a thousand."""
        values = np.full(len(self), np.nan if default is None else default, np.float64)
        rows = self._rows_to_parse(column, optional=default is not None)
        if not rows.any():
            return values
        cells = self._cells.columns[column].take(rows)
        if small:
            parsed = parse_numbers(cells.replace(",", "."), set)
        else:
            parsed = parse_numbers(cells, lambda: self._decimal_marks)
        doubtful = np.zeros(len(self), np.bool_)
        values[rows], doubtful[rows] = parsed
        self._faults.refuse(
            doubtful,
            column,
            "whose mark could be decimal or could separate thousands",
            "Write numbers with a decimal point and no other mark",
        )
        self._faults.unreadable(rows & np.isnan(values), column, _NOT_A_NUMBER)
        return values

    def integers(self, column: str, default: int | None = None) -> Int64s:
        """Return whole numbers. Read ids as `texts`: they may be too long, or start with 0."""
        values = self.numbers(column, default)
        whole = (values == np.rint(values)) & (np.abs(values) < _EXACT_IN_A_FLOAT)
        self._faults.unreadable(~whole, column, _NOT_WHOLE)
        return np.where(whole, values, 0).astype(np.int64)

    def times(
        self, column: str, default: Int64s | None = None, *, date_column: str | None = None
    ) -> Int64s:
        """Return milliseconds since the epoch, taking times with no zone as if in UTC.

        A cell with only a time of day takes its date from `date_column`, if the file has that.
        """
        values = np.zeros(len(self), np.int64) if default is None else default.copy()
        rows = self._rows_to_parse(column, optional=default is not None)
        if rows.any():
            cells = self._cells.columns[column]
            if date_column is not None:
                cells = self._dated(column, date_column)
            values[rows] = self._timeline.instants_ms(column, cells, rows)[rows]
        return values

    def reject(
        self, rows: Bools, column: str, *, reason: str, problem: str, remedy: str = "Correct it"
    ) -> None:
        """Set rows aside under `reason`, or raise for the first if the table sets none aside.

        The message reads "FILE, line N: COLUMN is VALUE, `problem`. `remedy`."
        """
        self._faults.reject(rows, column, Fault(reason, problem, remedy))

    def error(
        self, row: int, column: str, problem: str, remedy: str, *, option: str | None = None
    ) -> InputError:
        """Return an error about one cell, worded as for `reject`."""
        return self._faults.error(row, column, problem, remedy, option)

    def _rows_to_parse(self, column: str, *, optional: bool) -> Bools:
        if optional:
            return self.usable & self.filled(column)
        self._faults.reject(self._cells.columns[column].sizes() == 0, column, _BLANK)
        return self.usable

    def _dated(self, column: str, date_column: str) -> "Texts":
        times = self._cells.columns[column]
        undated = times.matches(r"^\d{1,2}(:|[.h]\d\d$)")
        if date_column in self:
            dates = self._cells.columns[date_column].take(undated)
            days = dates.sub(r"[ T]00:00(:00(\.0+)?)?$", "")
            return times.put(undated, times.join(" ", [days, times.take(undated)]))
        if undated[self.usable].all():
            option = f"--column {date_column}=NAME"
            self._faults.refuse(undated, column, "which has no date", "Add the date", option)
        return times

    def _check_decoded(self, column: str, cells: "Texts") -> None:
        encoding = self._source.options.encoding or "UTF-8"
        self._faults.refuse(
            cells.matches(UNDECODED),
            column,
            f"which is not in the encoding {encoding}",
            "Save the file as UTF-8",
            "its --encoding, such as cp1252",
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        sample = np.arange(min(len(self), _SAMPLE_ROWS))
        columns = self._cells.columns.values()
        return {mark for cells in columns for mark in decimal_marks(cells.take(sample))}
