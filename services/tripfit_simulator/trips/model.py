"""The trips of a file, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.tables import ReadOptions, Unusable, Zone, format_times
from tripfit.tables.unread import Unread
from tripfit_simulator.zones import NamedEnds


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Ends:
    """Where the trips of a file begin and end, whether they are wished or recorded."""

    pickup_lat: Floats
    pickup_lon: Floats
    dropoff_lat: Floats
    dropoff_lon: Floats
    named: NamedEnds | None = None  # Zones or nodes. Until they are `placed`, coordinates are NaN.

    # These describe the whole file, and `take` leaves them as they are.
    source: str = "trips"
    swapped: bool = False
    unusable: Unusable = field(default_factory=Unusable)

    def __len__(self) -> int:
        return len(self.pickup_lat)

    def take(self, indices: Int64s | Bools | Sequence[int]) -> Self:
        """Return the trips at some indices, in that order, or those of a mask."""
        rows = np.arange(len(self))[indices if isinstance(indices, np.ndarray) else list(indices)]
        return replace(self, **self._columns_at(rows))

    def _columns_at(self, rows: Int64s) -> dict[str, Any]:
        arrays = {name: it[rows] for name, it in vars(self).items() if isinstance(it, np.ndarray)}
        return {**arrays, "named": self.named and self.named.take(rows)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Trips(Ends):
    """The usable rows of a file, in its order.

    Times are milliseconds since the epoch; those with no `zone` are taken as if in UTC.
    Passengers take seats and wheelchairs take wheelchair places, so either may be 0.
    """

    request_id: list[str]
    pickup_ms: Int64s  # Until a run has worked it out, an arrive_by stands in.
    booked_ms: Int64s  # Equal to pickup_ms where there is no booked_at.
    has_booked_at: Bools
    passengers: Int64s
    wheelchairs: Int64s
    arrive_ms: Int64s  # NEVER_MS where there is none, as in the next.
    cancelled_ms: Int64s
    no_show: Bools
    limits: dict[str, Floats]  # By column, of those in the file. NaN where there is none.

    # Of the whole file.
    rows_read: int
    zone: Zone | None = None
    unread: Unread = field(default_factory=dict)
    options: ReadOptions = field(default_factory=ReadOptions)

    def __repr__(self) -> str:
        return f"<{len(self):,} trips from {self.source}>"

    def _columns_at(self, rows: Int64s) -> dict[str, Any]:
        return super()._columns_at(rows) | {
            "request_id": [self.request_id[row] for row in rows.tolist()],
            "limits": {name: values[rows] for name, values in self.limits.items()},
        }

    def limits_given(self) -> dict[str, Floats]:
        """Return the limits that at least one of these trips sets."""
        return {name: it for name, it in self.limits.items() if not np.isnan(it).all()}

    def format_times(self, ms: Int64s) -> list[str]:
        """Write times as ISO 8601 to the millisecond, in the file's own zone or lack of one."""
        return format_times(ms, self.zone)
