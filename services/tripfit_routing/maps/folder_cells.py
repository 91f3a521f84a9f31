"""Reads the cells that a folder's files have in common: ids of nodes, and numbers in a range."""

import re
from functools import cached_property

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.tables import Table

# pandas writes the id 12 as 12.0 once its column has held a blank.
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0$")


class NodeIds:
    """The row of nodes.csv that each id names."""

    def __init__(self, nodes: Table) -> None:
        self.names = nodes.texts("node_id")
        self._rows: dict[str, int] = {}
        for row, name in enumerate(self.names):
            if (first := self._rows.setdefault(name, row)) != row:
                problem = f"as on line {nodes.lines[first]}"
                raise nodes.error(row, "node_id", problem, "Give each node an id of its own")

    def name(self, row: int) -> str:
        """Return a row's id."""
        return self.names[row]

    def row(self, name: str) -> int | None:
        """Return an id's row, if it has one."""
        if name in self._rows:
            return self._rows[name]
        return self._rows_without_decimals.get(_ZERO_DECIMALS.sub("", name))

    def rows(self, table: Table, column: str, item: str) -> Int64s:
        """Return the rows of a column of ids, in a table that lists an `item` on each line."""
        names = table.texts(column)
        rows = list(map(self._rows.get, names))
        if None in rows and None in (rows := list(map(self.row, names))):
            remedy = f"Add that node, or remove this {item}"
            raise table.error(rows.index(None), column, "which is not in nodes.csv", remedy)
        return np.array(rows, np.int64)

    @cached_property
    def _rows_without_decimals(self) -> dict[str, int]:
        return {_ZERO_DECIMALS.sub("", name): row for name, row in self._rows.items()} | self._rows


def within(table: Table, column: str, values: Floats, low: float, high: float) -> Floats:
    """Return a column's values, unless one is out of range."""
    is_outside = (values < low) | (values > high)
    if is_outside.any():
        remedy = f"Give a number from {low:,.0f} to {high:,.0f}"
        raise table.error(int(is_outside.argmax()), column, "which is out of range", remedy)
    return values
