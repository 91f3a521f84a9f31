"""From times as written to instants on one timeline."""

from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.tables.faults import Fault, Faults
from tripfit.tables.options import RepeatedHour
from tripfit.tables.source import Source
from tripfit.tables.times import WrittenTimes, parse_times
from tripfit.tables.zones import NamedZone, Zone, declared_zone, seen_zone
from tripfit.times import DAY_MS

if TYPE_CHECKING:
    from tripfit.tables.texts import Texts

_START_OF_2200_MS = 7_258_118_400_000
_NOT_A_TIME = Fault(
    "not a time", "which is not a date and time", "Write it like 2024-01-31 08:30:00"
)
_OUT_OF_RANGE = Fault("time out of range", "which is not between 1970 and 2200", "Correct it")
_SKIPPED = Fault("time skipped by a clock change", "which the zone's clocks skip", "Correct it")


class Timeline:
    """Places a table's times, which must all have a zone or all have none."""

    def __init__(self, source: Source, faults: Faults, declared: str | None) -> None:
        self._options, self._borrowed = source.options, source.borrowed
        self._faults = faults
        self._zoned: bool | None = None
        name = source.options.timezone or declared
        self.zone: Zone | None = declared_zone(name) if name else None

    def instants_ms(
        self, column: str, cells: "Texts", rows: Bools, repeated_hour: RepeatedHour | None
    ) -> Int64s:
        """Parse the cells of `rows`. Other rows, and those found faulty, get 0."""
        written = self._written(column, cells, rows)
        self._check_has_clock(column, written)
        self._check_range(column, written)
        rows = rows & self._faults.usable
        naive = rows & np.isnan(written.offsets_ms)
        offsets_ms = _whole(written.offsets_ms, rows & ~naive)
        ms = _whole(written.shown_ms, rows) - offsets_ms
        if self._options.timezone:
            zone = NamedZone(self._options.timezone)
            return self._localised(
                column, ms, naive, zone, self._options.repeated_hour or repeated_hour
            )
        if rows.any():
            self._check_alike(column, rows, naive)
            if self._zoned and self.zone is None:
                self.zone = seen_zone(ms[rows], offsets_ms[rows])
        return ms

    def days_ms(self, column: str, cells: "Texts", rows: Bools) -> Floats:
        """Parse the dates in `rows`, as if they were in UTC. Other rows get NaN."""
        written = self._written(column, cells, rows)
        self._check_range(column, written)
        return written.shown_ms - written.shown_ms % DAY_MS

    def _written(self, column: str, cells: "Texts", rows: Bools) -> WrittenTimes:
        written = parse_times(cells.take(rows), self._options, borrowed=self._borrowed).spread(rows)
        self._faults.refuse(
            written.counted,
            column,
            "which looks like seconds or minutes since midnight, and has no date",
            "Write times like 2024-01-31 08:30:00",
            "--date 2024-01-31 if they are seconds",
        )
        self._faults.refuse(
            written.order_open,
            column,
            "and the file does not settle whether the day or the month comes first",
            "Write dates like 2024-01-31",
            "--date-order dmy (day first), mdy (month first) or ymd",
        )
        self._faults.refuse(
            written.zone_unknown,
            column,
            "whose abbreviation does not identify a zone",
            "Write an offset like -05:00",
            "the --timezone that uses it, such as America/New_York",
        )
        self._faults.unreadable(rows & np.isnan(written.shown_ms), column, _NOT_A_TIME)
        return written

    def _check_has_clock(self, column: str, written: WrittenTimes) -> None:
        parsed = ~np.isnan(written.shown_ms)
        # Spreadsheets leave out 00:00, so a bare date among times is midnight.
        if written.date_only[parsed].all():
            self._faults.refuse(
                parsed,
                column,
                "and no row has a time of day",
                "Write times like 2024-01-31 08:30:00",
                f"--column {column}=NAME",
            )

    def _check_range(self, column: str, written: WrittenTimes) -> None:
        outside = (written.shown_ms < 0) | (written.shown_ms >= _START_OF_2200_MS)
        self._faults.reject(outside, column, _OUT_OF_RANGE)

    def _check_alike(self, column: str, rows: Bools, naive: Bools) -> None:
        if self._zoned is None:
            self._zoned = not naive[rows.argmax()]
        self._faults.refuse(
            naive if self._zoned else rows & ~naive,
            column,
            "but the file mixes times with and without a zone",
            "Give every time an offset",
            "--timezone, such as America/New_York, for those without",
        )

    def _localised(
        self,
        column: str,
        ms: Int64s,
        naive: Bools,
        zone: NamedZone,
        repeated_hour: RepeatedHour | None,
    ) -> Int64s:
        first, second = ms.copy(), ms.copy()
        first[naive], second[naive] = zone.instants_ms(ms[naive])
        self._faults.reject(first > second, column, _SKIPPED)
        if repeated_hour is None:
            self._faults.refuse(
                first < second,
                column,
                f"which comes twice in {zone.name}, as the clocks go back",
                "Give it an offset",
                "--repeated-hour first or second",
            )
        return second if repeated_hour == "second" else first


def _whole(values: Floats, rows: Bools) -> Int64s:
    return np.where(rows, values, 0).astype(np.int64)
