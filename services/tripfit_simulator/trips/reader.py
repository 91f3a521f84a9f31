"""From a table to trips: which rows can be trips, and which cannot."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.settings import MAX_PARTY
from tripfit.tables import Table
from tripfit_simulator.trips import terms
from tripfit_simulator.trips.columns import LIMITS, OUTCOMES
from tripfit_simulator.trips.model import Trips
from tripfit_simulator.trips.on_map import swap_remedy
from tripfit_simulator.trips.opening import open_trips
from tripfit_simulator.trips.options import TripOptions
from tripfit_simulator.zones import NamedEnds, read_node_ends, read_zone_ends

_LAT_OUT_OF_RANGE = "latitude out of range"
_ZONE_COLUMNS = ("pickup_zone", "dropoff_zone")  # `tripfit demand` writes them beside coordinates.


def read_trips(path: str | os.PathLike[str], options: TripOptions | None = None) -> Trips:
    """Read a file of requests. Rows that cannot be trips are listed in `Trips.unusable`."""
    options = options or TripOptions()
    table = open_trips(path, options)
    _set_aside_copies(table)
    pickup_ms, arrive_ms = terms.wished_ms(table)
    if named := _named_ends(table, options):
        pickup_lat = pickup_lon = dropoff_lat = dropoff_lon = np.full(len(table), np.nan)
    else:
        pickup_lat, pickup_lon = read_place(table, "pickup", swap=options.swap_lat_lon)
        dropoff_lat, dropoff_lon = read_place(table, "dropoff", swap=options.swap_lat_lon)
    passengers, wheelchairs = _party(table)
    booked_ms = _booked_ms(table, pickup_ms)
    every_row = Trips(
        request_id=_request_ids(table),
        pickup_ms=pickup_ms,
        booked_ms=booked_ms,
        has_booked_at=table.filled("booked_at"),
        pickup_lat=pickup_lat,
        pickup_lon=pickup_lon,
        dropoff_lat=dropoff_lat,
        dropoff_lon=dropoff_lon,
        passengers=passengers,
        wheelchairs=wheelchairs,
        arrive_ms=arrive_ms,
        cancelled_ms=terms.cancelled_ms(table, booked_ms),
        no_show=terms.no_shows(table),
        limits={it.name: it.read(table, it.name) for it in LIMITS if it.name in table},
        named=named,
        rows_read=len(table),
        unusable=table.unusable,
        zone=table.zone,
        source=str(path),
        swapped=options.swap_lat_lon,
        options=options,
    )
    trips = every_row.take(table.usable) if every_row.unusable else every_row
    check_some_usable(trips)
    _check_ids_differ(table, trips.request_id)
    from_a_run = {"pickup_by", "promise_kept"} <= {*table.others}
    expected = (*_ZONE_COLUMNS, *(OUTCOMES if from_a_run else ()))
    return replace(trips, unread=table.report_unread(but=expected))


def _named_ends(table: Table, options: TripOptions) -> NamedEnds | None:
    if options.zones and "pickup_zone" in table:
        return read_zone_ends(table, _ZONE_COLUMNS, Path(options.zones), options.zone_id)
    return (
        read_node_ends(table, ("pickup_node", "dropoff_node")) if "pickup_node" in table else None
    )


def _set_aside_copies(table: Table) -> None:
    """Files that were joined may overlap. With no id, two equal rows may well be two trips."""
    if (copies := table.overlap()).any():
        table.reject(
            copies & table.filled("request_id"),
            "request_id",
            reason="copy of an earlier row",
            problem="and the row is a copy of an earlier one",
        )


def read_place(table: Table, end: str, *, swap: bool) -> tuple[Floats, Floats]:
    """Return the latitude and longitude of each row's pickup or dropoff."""
    columns = f"{end}_lat", f"{end}_lon"
    lat_column, lon_column = reversed(columns) if swap else columns
    lat, lon = table.numbers(lat_column, small=True), table.numbers(lon_column, small=True)
    table.reject(
        (lat == 0) & (lon == 0),
        lat_column,
        reason="coordinates 0,0",
        problem="and so is the longitude",
    )
    table.reject(
        np.abs(lat) > MAX_LAT,
        lat_column,
        reason=_LAT_OUT_OF_RANGE,
        problem=f"which is not between -{MAX_LAT:g} and {MAX_LAT:g} degrees",
    )
    table.reject(
        np.abs(lon) > MAX_LON,
        lon_column,
        reason="longitude out of range",
        problem=f"which is not between -{MAX_LON:g} and {MAX_LON:g} degrees",
    )
    return lat, lon


def _party(table: Table) -> tuple[Int64s, Int64s]:
    passengers, wheelchairs = table.integers("passengers", 1), table.integers("wheelchairs", 0)
    for column, counts in (("passengers", passengers), ("wheelchairs", wheelchairs)):
        table.reject(
            (counts < 0) | (counts > MAX_PARTY),
            column,
            reason="party size out of range",
            problem=f"which is not between 0 and {MAX_PARTY:,}",
        )
    table.reject(
        passengers + wheelchairs == 0,
        "passengers",
        reason="nobody travelling",
        problem="and there is no wheelchair",
    )
    return passengers, wheelchairs


def _booked_ms(table: Table, pickup_ms: Int64s) -> Int64s:
    booked_ms = table.times("booked_at", pickup_ms)
    table.reject(
        booked_ms > pickup_ms,
        "booked_at",
        reason="booked after the pick-up time",
        problem="which is after the pick-up time",
    )
    return booked_ms


def _request_ids(table: Table) -> list[str]:
    # Counting data rows, not lines, gives a trip the same id in every format and layout.
    ids = table.texts("request_id", "")
    return ids if all(ids) else [text or f"row-{row}" for row, text in enumerate(ids, 1)]


def check_some_usable(trips: Trips) -> None:
    """Refuse a file that has given no trip."""
    if len(trips):
        return
    if not trips.unusable:
        msg = f"{trips.source}: the file has a header and no rows. Add at least one trip."
        raise InputError(msg)
    counts, first = trips.unusable.counts(), trips.unusable[0]
    reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items())
    remedy = "Correct the rows, or pass --column if the wrong column was read."
    if _LAT_OUT_OF_RANGE in counts:
        remedy = f"Give degrees. If latitude and longitude are swapped, {swap_remedy(trips)}."
    msg = (
        f"{trips.source}: no row is usable ({reasons}). "
        f"On line {first.line}, {first.detail}. {remedy}"
    )
    raise InputError(msg)


def _check_ids_differ(table: Table, ids: list[str]) -> None:
    if "request_id" not in table or len(set(ids)) == len(ids):
        return
    first_rows: dict[str, int] = {}
    for row, request_id in zip(np.flatnonzero(table.usable).tolist(), ids, strict=True):
        if (first := first_rows.setdefault(request_id, row)) != row:
            raise table.error(
                row,
                "request_id",
                f"which repeats the id on line {table.lines[first]}",
                "Give each trip its own id",
                option="--column request_id= to number the rows instead",
            )
