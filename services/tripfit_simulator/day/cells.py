"""Reads the cells that fleet files and events files have in common."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.tables import Column, ReadOptions, Table, Zone, read_table
from tripfit.tables.zones import NamedZone
from tripfit_simulator.day import undated
from tripfit_simulator.trips import Trips

VEHICLE_ID = Column("vehicle_id", ("vehicle", "id"), maybe=("vehicle_name", "vehicle_number"))
DATE = Column(
    "date", required=False, maybe=("shift_date", "service_date", "day"), sign=r"\d{2}\D|\d{5}"
)


class Zoning(NamedTuple):
    """Whether a file's times must have a zone or must have none, and why. None allows either."""

    zoned: bool | None = None
    why: str = ""
    # These come from the trips, if there are any.
    options: ReadOptions | None = None
    zone: Zone | None = None
    day: undated.TripsDay | None = None
    timezone: str | None = None  # Of the clock that weekly shifts go by.

    @classmethod
    def like(cls, trips: Trips) -> Self:
        """Ask for times that can be compared with those of the trips, and are written alike."""
        zone, zoned = trips.zone, trips.zone is not None
        why = f"the times of {trips.source} have {'one' if zoned else 'none'}"
        options = ReadOptions(
            timezone=zone.name if isinstance(zone, NamedZone) else None,
            repeated_hour=trips.options.repeated_hour,
            date_order=trips.options.date_order,
            encoding=trips.options.encoding,
        )
        timezone = (options.timezone or trips.options.timezone) if zoned else "UTC"
        return cls(zoned, why, options, zone, undated.TripsDay.of(trips), timezone)

    def in_area(self, timezone: str | None) -> Self:
        """Where times must have a zone, let those with none go by an area's clock."""
        if timezone and self.zoned and self.options is None:
            options, zone = ReadOptions(timezone=timezone), NamedZone(timezone)
            return self._replace(options=options, zone=zone, timezone=timezone)
        return self._replace(timezone=timezone)

    def read(self, path: str | Path, columns: Iterable[Column], row_bytes: int) -> Table:
        """Open a file whose every row must be usable."""
        return read_table(path, columns, self.options, borrowed=True, row_bytes=row_bytes)

    def times_ms(
        self, table: Table, blanks_ms: Mapping[str, int | None], but: Bools | None = None
    ) -> list[Int64s]:
        """Return a column of times, or a start and an end. One with a blank value is optional.

        The rows of `but` count as blank.
        """
        but = np.zeros(len(table), np.bool_) if but is None else but
        choice, columns = self.options.repeated_hour if self.options else None, []
        placed = undated.local_ms(table, list(blanks_ms), self.day, but)
        for (column, blank_ms), local_ms in zip(blanks_ms.items(), placed, strict=True):
            clocks = ~np.isnan(local_ms)
            default = None if blank_ms is None else np.full(len(table), blank_ms)
            times_ms = table.times(column, default, but=clocks | but)
            self._check_zone(table, column, table.filled(column) & ~clocks & ~but, table.zone)
            self._check_zone(table, column, clocks, self.zone)
            dated_ms = undated.instants_ms(table, column, local_ms, self.zone, choice)
            columns.append(np.where(clocks, dated_ms, times_ms))
        return columns

    def _check_zone(self, table: Table, column: str, rows: Bools, zone: Zone | None) -> None:
        if self.zoned is not None and self.zoned != (zone is not None):
            table.reject(
                rows,
                column,
                reason="zone",
                problem=f"which has {'no' if self.zoned else 'a'} zone, but {self.why}",
                remedy="Add an offset, as in 2024-01-31T06:00+01:00"
                if self.zoned
                else "Leave it out",
            )


ON_THE_WALL_CLOCK = Zoning(zoned=True, why="a live service needs one")


def refuse(table: Table, rows: Iterable[object], column: str, problem: str, remedy: str) -> None:
    """Raise for the first row that is marked."""
    marked = np.fromiter(rows, np.bool_, len(table))
    table.reject(marked, column, reason=problem, problem=problem, remedy=remedy)
