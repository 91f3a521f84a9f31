"""Reads the cells that fleet files and events files have in common."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from tripfit.arrays import Int64s
from tripfit.tables import Column, ReadOptions, Table, read_table
from tripfit.tables.zones import NamedZone
from tripfit_simulator.trips import Trips

VEHICLE_ID = Column("vehicle_id", ("vehicle", "id"))


class Zoning(NamedTuple):
    """Whether a file's times must have a zone or must have none, and why. None allows either."""

    zoned: bool | None = None
    why: str = ""
    timezone: str | None = None  # For times that have none.

    @classmethod
    def like(cls, trips: Trips) -> Self:
        """Ask for times that can be compared with those of the trips."""
        zone, zoned = trips.zone, trips.zone is not None
        why = f"the times of {trips.source} have {'one' if zoned else 'none'}"
        return cls(zoned, why, zone.name if isinstance(zone, NamedZone) else None)

    def read(self, path: str | Path, columns: Iterable[Column]) -> Table:
        """Open a file whose every row must be usable."""
        options = ReadOptions(timezone=self.timezone) if self.timezone else None
        return read_table(path, columns, options)

    def times_ms(self, table: Table, column: str, blank_ms: int | None = None) -> Int64s:
        """Return a column of times. With `blank_ms`, it is optional."""
        times_ms = table.times(column, None if blank_ms is None else np.full(len(table), blank_ms))
        if self.zoned is not None and self.zoned != (table.zone is not None):
            table.reject(
                table.filled(column),
                column,
                reason="zone",
                problem=f"which has {'no' if self.zoned else 'a'} zone, but {self.why}",
                remedy="Add an offset, as in +01:00" if self.zoned else "Leave it out",
            )
        return times_ms


ON_THE_WALL_CLOCK = Zoning(zoned=True, why="a live service needs one")


def refuse(table: Table, rows: Iterable[object], column: str, problem: str, remedy: str) -> None:
    """Raise for the first row that is marked."""
    marked = np.fromiter(rows, np.bool_, len(table))
    table.reject(marked, column, reason=problem, problem=problem, remedy=remedy)
