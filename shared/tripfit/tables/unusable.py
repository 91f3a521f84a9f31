"""The rows of a file that were set aside, and why."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

from tripfit.tables.writer import write_csv


class UnusableRow(NamedTuple):
    """A row's line in the file, a reason shared with like rows, and the value at fault."""

    line: int
    reason: str
    detail: str


class Unusable(tuple[UnusableRow, ...]):
    """Unusable rows in file order, each with the first fault found in it."""

    __slots__ = ()

    def counts(self) -> dict[str, int]:
        """Count the rows by reason, commonest first."""
        return dict(Counter(row.reason for row in self).most_common())

    def write_csv(self, path: Path) -> None:
        """List the rows under the header `line,reason,detail`."""
        names = UnusableRow._fields
        write_csv(path, {name: [getattr(row, name) for row in self] for name in names})
