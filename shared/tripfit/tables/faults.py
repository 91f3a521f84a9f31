"""What becomes of a faulty row: the file is refused, or the row is set aside and listed."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tripfit.arrays import Bools
from tripfit.errors import InputError
from tripfit.tables.source import Source, shown
from tripfit.tables.unusable import UnusableRow

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells


class Fault(NamedTuple):
    """A kind of fault: its name in counts, what follows the value in a message, and the remedy."""

    reason: str
    problem: str
    remedy: str


class Faults:
    """Keeps the account of one table's rows. A row once set aside raises nothing more."""

    def __init__(self, source: Source, cells: "Cells", *, set_aside: bool) -> None:
        self._source = source
        self._cells = cells
        self._sets_aside = set_aside
        self.usable = np.ones(len(cells.lines), np.bool_)
        self.unusable: list[UnusableRow] = []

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
        return f"{subject}, {problem}" if problem else subject
