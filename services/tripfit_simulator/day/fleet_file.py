"""Reads a fleet file. docs/day-files.md lists its columns."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.messages import PRINTABLE, Point
from tripfit.messages.commands import AddVehicle
from tripfit.settings import MAX_PARTY
from tripfit.tables import Column, Table
from tripfit.times import LONG_AGO_MS, NEVER_MS, datetime_if_set
from tripfit_simulator.day.cells import VEHICLE_ID, Zoning, refuse

_MAX_ID_CHARS = 200
_TOTALS = ("total", "totals", "grand total", "sum")  # Such a row would become one large vehicle.
_COLUMNS = (
    VEHICLE_ID,
    Column("capacity", ("seats",)),
    Column("wheelchair_places", ("wheelchairs",), required=False),
    Column("start_lat", ("start_latitude",), required=False),
    Column("start_lon", ("start_longitude", "start_lng"), required=False),
    Column("shift_start", required=False),
    Column("shift_end", required=False),
    Column("return_lat", ("return_latitude", "return_to_lat"), required=False),
    Column("return_lon", ("return_longitude", "return_lng", "return_to_lon"), required=False),
)


def read_fleet(path: str | Path, zoning: Zoning) -> tuple[AddVehicle, ...]:
    """Return a command for each vehicle."""
    table = zoning.read(path, _COLUMNS)
    if not len(table):
        msg = f"{path}: the file has a header and no rows. Add at least one vehicle."
        raise InputError(msg)
    return tuple(
        map(
            AddVehicle,
            _ids(table),
            _counts(table, "capacity", least=1),
            _counts(table, "wheelchair_places", least=0, default=0),
            _places(table, "start"),
            *_shifts(table, zoning),
            _places(table, "return"),
        )
    )


def _ids(table: Table) -> list[str]:
    ids = table.texts("vehicle_id")
    unfit = (len(it) > _MAX_ID_CHARS or "/" in it or not re.match(PRINTABLE, it) for it in ids)
    remedy = f"Use up to {_MAX_ID_CHARS} characters, with no / or control character"
    refuse(table, unfit, "vehicle_id", "which cannot be an id", remedy)
    totals = (it.lower().rstrip(":") in _TOTALS for it in ids)
    refuse(table, totals, "vehicle_id", "which looks like a sum", "Remove the row, or rename it")
    first_rows: dict[str, int] = {}
    for row, name in enumerate(ids):
        if (first := first_rows.setdefault(name, row)) != row:
            problem = f"which repeats the id on line {table.lines[first]}"
            raise table.error(row, "vehicle_id", problem, "Give each vehicle or shift its own id")
    return ids


def _counts(table: Table, column: str, *, least: int, default: int | None = None) -> list[int]:
    counts: list[int] = table.integers(column, default).tolist()
    outside = (not least <= count <= MAX_PARTY for count in counts)
    refuse(table, outside, column, "which is out of range", f"Give {least} to {MAX_PARTY:,}")
    return counts


def _places(table: Table, place: str) -> list[Point | None]:
    names = f"{place}_lat", f"{place}_lon"
    lat, lon = (table.numbers(name, np.nan, small=True) for name in names)
    for name, degrees, limit in zip(names, (lat, lon), (MAX_LAT, MAX_LON), strict=True):
        lone = np.isnan(degrees) & ~(np.isnan(lat) & np.isnan(lon))
        refuse(table, lone, name, "so the place is half given", "Give both coordinates, or neither")
        remedy = f"Give degrees from -{limit:g} to {limit:g}"
        refuse(table, np.abs(degrees) > limit, name, "which is out of range", remedy)
    points = map(Point, lat.tolist(), lon.tolist())
    return [None if np.isnan(point.lat) else point for point in points]


def _shifts(table: Table, zoning: Zoning) -> tuple[list[datetime | None], list[datetime | None]]:
    start_ms = zoning.times_ms(table, "shift_start", LONG_AGO_MS)
    end_ms = zoning.times_ms(table, "shift_end", NEVER_MS)
    refuse(table, end_ms <= start_ms, "shift_end", "which is not after shift_start", "Correct it")
    endless = table.filled("return_lat") & (end_ms == NEVER_MS)
    refuse(table, endless, "shift_end", "but the vehicle is to return", "Say by when")
    return [*map(datetime_if_set, start_ms.tolist())], [*map(datetime_if_set, end_ms.tolist())]
