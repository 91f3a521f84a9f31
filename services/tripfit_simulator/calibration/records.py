"""Reads a file of trips that were driven: where and when each began and ended."""

import os
from dataclasses import dataclass, replace
from itertools import compress
from typing import ClassVar

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.tables import Column, Table
from tripfit.tables.zones import NamedZone
from tripfit.times import DAY_MS, HOUR_MS, MS_PER_S
from tripfit_simulator.trips.columns import COLUMNS, NODES, OUTCOMES, ZONES
from tripfit_simulator.trips.ends import ZONE_COLUMNS, read_ends
from tripfit_simulator.trips.model import Ends
from tripfit_simulator.trips.opening import open_trips
from tripfit_simulator.trips.options import TripOptions

_COLUMNS = (
    *(replace(it, unless=None) for it in COLUMNS if it.name.startswith(("pickup_", "dropoff_l"))),
    Column(
        "dropoff_time",
        (
            *("dropoff_datetime", "tpep_dropoff_datetime", "lpep_dropoff_datetime"),
            *("trip_dropoff_datetime", "dropoff_at", "arrival_time", "end_time", "ended_at"),
            *("stop_time", "end_datetime", "arrival_datetime", "dropoff_timestamp"),
            *("trip_end_timestamp", "trip_end_time"),
        ),
        maybe=("completed_at", "finished_at", "arrived_at", "actual_dropoff_time"),
        unless="duration_s",
    ),
    Column(
        "duration_s",
        ("duration_sec", "duration_seconds", "trip_duration", "trip_seconds", "trip_time_in_secs"),
        required=False,
        maybe=("duration",),
    ),
    Column("vehicle_id", required=False),
)
_OF_A_REQUEST = (*OUTCOMES, *ZONE_COLUMNS, "requested_time", *(it.name for it in COLUMNS))
_UTC_NAMES = ("UTC", "UCT", "GMT", "GMT0", "GMT+0", "GMT-0", "Greenwich", "Universal", "Zulu")
_FIXED_ZONES_H = -12, 14  # Those named Etc/GMT, whose signs are the reverse of an offset's.
_MOST_DURATION_S = 1e9  # Longer ones could overflow, and are set aside all the same.


@dataclass(frozen=True, kw_only=True)
class RecordOptions(TripOptions):
    """How to read a file of recorded trips."""

    _known: ClassVar[tuple[Column, ...]] = (*_COLUMNS, *ZONES, *NODES)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Records(Ends):
    """The readable rows of a file. Times with no `timezone` are taken as if in UTC."""

    line: Int64s
    pickup_ms: Int64s
    dropoff_ms: Int64s
    is_pooled: Bools  # Its vehicle stopped for another trip on the way.
    timezone: str | None
    is_zone_guessed: bool = False  # From offsets, which do not tell when the clocks change.
    rows_read: int


def read_records(path: str | os.PathLike[str], options: RecordOptions) -> Records:
    """Read the file. A row that cannot be read is set aside, since no single trip is needed."""
    table = open_trips(path, _COLUMNS, replace(options, skip_bad_rows=True))
    table.reject(table.overlap(), "pickup_time", reason="copy of an earlier row", problem="again")
    pickup_ms, dropoff_ms = _times_ms(table, options)
    ends = read_ends(table, options)
    rows = table.usable
    vehicles = list(compress(table.texts("vehicle_id", ""), rows))
    table.report_unread(but=_OF_A_REQUEST)
    timezone, shift_ms = _local_clock(table, options, pickup_ms[rows])
    usable = Ends(**ends, unusable=table.unusable).take(rows)
    return Records(
        **vars(usable),
        line=table.lines[rows],
        pickup_ms=pickup_ms[rows] + shift_ms,
        dropoff_ms=dropoff_ms[rows] + shift_ms,
        is_pooled=_pooled(vehicles, pickup_ms[rows], dropoff_ms[rows]),
        timezone=timezone,
        is_zone_guessed=not options.timezone and _is_fixed(timezone),
        rows_read=len(table),
    )


def _times_ms(table: Table, options: RecordOptions) -> tuple[Int64s, Int64s]:
    """Read both times. Where the clocks went back, a trip is taken to be as short as it can be."""
    pickups_ms = _readings_ms(table, "pickup_time", options)
    if "dropoff_time" not in table:
        duration_s = np.nan_to_num(table.numbers("duration_s")).clip(-1, _MOST_DURATION_S)
        return pickups_ms[0], pickups_ms[0] + np.rint(duration_s * MS_PER_S).astype(np.int64)
    clock_ms = table.clocks_ms("dropoff_time")
    undated = ~np.isnan(clock_ms)
    early_ms, late_ms = _readings_ms(table, "dropoff_time", options, but=undated)
    early_ms[undated], late_ms[undated] = _next_showing_ms(
        table, clock_ms[undated].astype(np.int64), pickups_ms[0][undated]
    )
    dropoff_ms = np.where(early_ms < pickups_ms[0], late_ms, early_ms)
    return np.where(pickups_ms[1] < dropoff_ms, pickups_ms[1], pickups_ms[0]), dropoff_ms


def _readings_ms(
    table: Table, column: str, options: RecordOptions, but: Bools | None = None
) -> tuple[Int64s, Int64s]:
    """Return the first and the last instant that each cell may mean."""
    first_ms = table.times(column, date_column="pickup_date", but=but, repeated_hour="first")
    if not options.timezone:
        return first_ms, first_ms.copy()
    zone = NamedZone(options.timezone)
    settled = np.equal(*zone.instants_ms(first_ms + zone.offsets_ms(first_ms)))
    return first_ms, table.times(
        column, first_ms, date_column="pickup_date", but=settled, repeated_hour="second"
    )


def _next_showing_ms(table: Table, clock_ms: Int64s, after_ms: Int64s) -> tuple[Int64s, Int64s]:
    """Return the first and the last instant meant by a time of day that follows another."""
    offsets_ms = table.zone.offsets_ms(after_ms) if table.zone else 0
    # Looking back a little finds the time that a clock change repeats, or a slip.
    earliest_ms = after_ms + offsets_ms - DAY_MS // 8
    local_ms = earliest_ms + (clock_ms - earliest_ms) % DAY_MS
    if isinstance(table.zone, NamedZone):
        return table.zone.instants_ms(local_ms)
    return local_ms - offsets_ms, local_ms - offsets_ms


def _local_clock(
    table: Table, options: RecordOptions, time_ms: Int64s
) -> tuple[str | None, Int64s]:
    """Return the zone that speeds go by, and what to add to each time to keep its hour there."""
    zone, unmoved_ms = table.zone, np.zeros_like(time_ms)
    if options.timezone or zone is None or not len(time_ms):
        return options.timezone, unmoved_ms
    if isinstance(zone, NamedZone) and not _is_fixed(zone.name):
        return zone.name, unmoved_ms
    # Offsets tell the clock of each trip, but not when it will next change.
    offsets_ms = zone.offsets_ms(time_ms)
    latest_ms = offsets_ms.item(time_ms.argmax())
    hours = int(np.clip(latest_ms // HOUR_MS, *_FIXED_ZONES_H))
    return f"Etc/GMT{-hours:+}" if hours else "UTC", offsets_ms - latest_ms


def _is_fixed(timezone: str | None) -> bool:
    return timezone in _UTC_NAMES or "Etc/" in (timezone or "")


def _pooled(vehicles: list[str], pickup_ms: Int64s, dropoff_ms: Int64s) -> Bools:
    """Tell during which trips the same vehicle began or ended another."""
    if not any(vehicles):
        return np.zeros(len(vehicles), np.bool_)
    numbers: dict[str | int, int] = {}
    vehicle = [numbers.setdefault(name or row, len(numbers)) for row, name in enumerate(vehicles)]
    moments, rank = np.unique([pickup_ms, dropoff_ms], return_inverse=True)
    stops = np.array(vehicle) * len(moments) + rank.reshape(2, -1)
    _, place = np.unique(stops, return_inverse=True)
    begins, ends = place.reshape(2, -1)
    return np.asarray(ends - begins > 1)
