"""What becomes of a faulty row: the file is refused, or the row is set aside and listed."""

import warnings
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tripfit.arrays import Bools
from tripfit.errors import InputError, InputWarning
from tripfit.tables.source import Source, shown
from tripfit.tables.unread import guesses
from tripfit.tables.unusable import UnusableRow

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells


class Fault(NamedTuple):
    """A kind of fault: its name in counts, what follows the value in a message, and the remedy."""

    reason: str
    problem: str
    remedy: str


_RARE = 0.01
_OVERFULL = Fault(
    "more fields than the header",
    "the row has more fields than the header",
    "Quote each cell that holds the separator",
)
_SHORT = Fault(
    "fewer fields than the header", "the row has fewer fields than the header", "Complete it"
)
_MALFORMED = Fault("not JSON", "the line is not a JSON object", "Write one object on each line")
_HEADER_AGAIN = Fault("repeated header", "the row repeats the header", "Remove it")


class Faults:
    """Keeps the account of one table's rows. A row once set aside raises nothing more."""

    def __init__(self, source: Source, cells: "Cells", *, set_aside: bool) -> None:
        self._source = source
        self._cells = cells
        self._sets_aside = set_aside
        self.usable = np.ones(len(cells.lines), np.bool_)
        self._joined = np.zeros(len(cells.lines), np.bool_)  # Rows below a second header.
        self.unusable: list[UnusableRow] = []

    def check_shapes(self) -> None:
        """Deal with the rows that are no rows of this table, whatever their cells mean."""
        cells = self._cells
        if cells.malformed is not None:
            self.unreadable(cells.malformed, None, _MALFORMED)
        if cells.overfull is not None:
            self.reject(cells.overfull, None, _OVERFULL)
        # Some programs leave out blanks at the end of rows. A rare short row has lost a field.
        if cells.short is not None and cells.short.sum() < _RARE * len(cells.lines):
            self.reject(cells.short, None, _SHORT)
        again = np.full(len(cells.lines), bool(cells.columns))
        for name, heading in cells.headings.items():
            if again.any():
                again &= cells.columns[name].equals(heading)
        self.reject(again, None, _HEADER_AGAIN)
        self._joined = np.logical_or.accumulate(again)

    def overlap(self) -> Bools:
        """Tell which rows below a second header are copies of one above."""
        if not self._joined.any():
            return self._joined
        columns = list(self._cells.columns.values())
        _, kinds = columns[0].join("\0", columns).distinct()
        seen: Bools = np.diff(np.maximum.accumulate(kinds), prepend=-1) == 0
        return self._joined & seen

    def warn(self, rows: Bools, column: str, problem: str, remedy: str) -> None:
        """Tell of the first of the rows, and go on."""
        if (rows := rows & self.usable).any():
            text = str(self.error(int(rows.argmax()), column, problem, remedy, None))
            warnings.warn(text, InputWarning, stacklevel=2)

    def refuse(
        self, rows: Bools, column: str | None, problem: str, remedy: str, option: str | None = None
    ) -> None:
        """Raise for the first of the rows. For doubts, which skipping would not settle."""
        if (rows := rows & self.usable).any():
            raise self.error(int(rows.argmax()), column, problem, remedy, option)

    def unreadable(self, rows: Bools, column: str | None, fault: Fault) -> None:
        """Raise for cells that do not parse, unless the user chose to skip their rows."""
        if self._sets_aside and not self._source.options.skip_bad_rows:
            self.refuse(rows, column, fault.problem, fault.remedy, "--skip-bad-rows")
        self.reject(rows, column, fault)

    def reject(self, rows: Bools, column: str | None, fault: Fault) -> None:
        """Set rows aside, or raise if this table needs every row."""
        if not self._sets_aside:
            self.refuse(rows, column, fault.problem, fault.remedy)
        for row in np.flatnonzero(rows & self.usable).tolist():
            detail = self._describe(row, column, fault.problem)
            self.unusable.append(UnusableRow(int(self._cells.lines[row]), fault.reason, detail))
        self.usable &= ~rows

    def error(
        self, row: int, column: str | None, problem: str, remedy: str, option: str | None
    ) -> InputError:
        """Word the refusal of one row."""
        problem, line = self._describe(row, column, problem), int(self._cells.lines[row])
        return self._source.error(problem, remedy, line=line, option=option)

    def _describe(self, row: int, column: str | None, problem: str) -> str:
        if column is None:
            return problem
        value = self._cells.columns[column][row] if column in self._cells.columns else ""
        heading = " ".join(self._cells.headings.get(column, column).split())
        subject = f"{heading} is {shown(value) if value else 'blank'}"
        if column not in self._cells.columns:
            absent = (it for it in self._source.columns if it.name == column)
            likely = (own for own, ours in guesses(self._cells.others, absent).items() if ours)
            subject += "".join(f" ({shown(own)} is not read as it)" for own in islice(likely, 1))
        return f"{subject}, {problem}" if problem else subject
