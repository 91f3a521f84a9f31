"""From a table's cells to numbers, with each doubt about a mark refused or told."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Bools, Floats
from tripfit.tables.faults import Fault, Faults
from tripfit.tables.numbers import SAMPLE_ROWS, decimal_marks, parse_numbers, unsure_points

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells

_EITHER_MARK = "whose mark could be decimal or could separate thousands"
_ONE_MARK = "Write numbers like 1200 or 1.2, with no other mark"
_NOT_A_NUMBER = Fault("not a number", "which is not a number", "Write a plain number")


class Amounts:
    """Parses a table's numbers. One column's decimal marks can settle another's."""

    def __init__(self, cells: "Cells", faults: Faults) -> None:
        self._cells = cells
        self._faults = faults

    def parse(self, column: str, rows: Bools, default: float | None, *, small: bool) -> Floats:
        """Parse the cells of `rows`. Other rows get the default, or NaN."""
        values = np.full(len(rows), np.nan if default is None else default, np.float64)
        if not rows.any():
            return values
        cells = self._cells.columns[column].take(rows)
        if small:
            parsed = parse_numbers(cells.replace(",", "."), set)
        else:
            parsed = parse_numbers(cells, lambda: self._decimal_marks)
        doubtful = np.zeros(len(rows), np.bool_)
        values[rows], doubtful[rows] = parsed
        self._faults.refuse(doubtful, column, _EITHER_MARK, _ONE_MARK)
        self._faults.unreadable(rows & np.isnan(values), column, _NOT_A_NUMBER)
        return values

    def check_points(self, column: str, rows: Bools) -> None:
        """Refuse or tell of a point that was taken as decimal, though it may separate thousands."""
        if not rows.any():
            return
        cells = self._cells.columns[column].take(rows)
        doubtful, notable = np.zeros((2, len(rows)), np.bool_)
        unsure = unsure_points(cells, self._decimal_marks, self._cells.separator)
        doubtful[rows], notable[rows] = unsure
        self._faults.refuse(doubtful, column, _EITHER_MARK, _ONE_MARK)
        problem = "whose point is taken as decimal, though it could separate thousands"
        self._faults.warn(notable, column, problem, _ONE_MARK)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        sample = np.arange(min(len(self._cells.lines), SAMPLE_ROWS))
        columns = self._cells.columns.values()
        return {mark for cells in columns for mark in decimal_marks(cells.take(sample))}
