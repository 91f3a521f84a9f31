"""Reads a fleet file. docs/day-files.md lists its columns."""

import re
from itertools import product, starmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.messages import PRINTABLE, Point
from tripfit.messages.commands import AddVehicle
from tripfit.settings import MAX_PARTY, MAX_VEHICLES
from tripfit.tables import Column, Table
from tripfit_simulator.day.cells import DATE, VEHICLE_ID, Zoning, refuse
from tripfit_simulator.day.fleet_size import SIMULATED_BYTES
from tripfit_simulator.day.roster_rows import ROSTER_COLUMNS, ShiftRows

_MAX_ID_CHARS = 200
_TOTALS = ("total", "totals", "grand total", "sum")  # Such a row would become one large vehicle.
_A_TIME = r"(?i)\d:\d\d|\d ?[ap]m"
_STARTS = ("start", "depot", "start_depot", "base", "home", "garage", "origin", "")
_RETURNS = ("return", "return_to", "return_depot", "end", "end_depot")


def _coordinate(places: tuple[str, ...], *axes: str) -> Column:
    name, *aliases = (f"{place}_{axis}" for place, axis in product(places, axes))
    return Column(name, tuple(aliases), required=False)


_COLUMNS = (
    VEHICLE_ID,
    Column("capacity", ("seats",), maybe=("seat_count", "seating_capacity", "passenger_capacity")),
    Column(
        "wheelchair_places",
        ("wheelchairs", "wheelchair_capacity", "wheelchair_spaces", "wheelchair_seats"),
        required=False,
        maybe=("wheelchair_count", "wheelchair_slots", "wheelchair_positions", "wheelchair"),
        sign=r"^\d",
    ),
    *(_coordinate(places, "lat", "latitude") for places in (_STARTS, _RETURNS)),
    *(_coordinate(places, "lon", "longitude", "lng", "long") for places in (_STARTS, _RETURNS)),
    Column(
        "shift_start",
        ("shift_start_time", "start_time", "shift_begin", "shift_from", "start_shift"),
        required=False,
        maybe=(
            "start",
            "starts_at",
            "start_at",
            "start_datetime",
            "begin",
            "available_from",
            "from",
        ),
        sign=_A_TIME,
    ),
    Column(
        "shift_end",
        ("shift_end_time", "end_time", "shift_finish", "shift_to", "shift_until", "end_shift"),
        required=False,
        maybe=(
            *("end", "ends_at", "end_at", "end_datetime", "finish", "finish_time"),
            *("available_until", "available_to", "until", "to"),
        ),
        sign=_A_TIME,
    ),
    DATE,
    *ROSTER_COLUMNS,
)


class Listed(NamedTuple):
    """Vehicles that have been read from a file."""

    source: str | Path
    vehicles: tuple[AddVehicle, ...]


def read_fleet(
    path: str | Path, zoning: Zoning, vehicle_bytes: int = SIMULATED_BYTES
) -> tuple[AddVehicle, ...]:
    """Return a command for each vehicle, if there is memory for them at `vehicle_bytes` each."""
    table = zoning.read(path, _COLUMNS, vehicle_bytes)
    if not len(table):
        msg = f"{path}: the file has a header and no rows. Add at least one vehicle."
        raise InputError(msg)
    if len(table) > MAX_VEHICLES:
        msg = f"{path}: the file is over the limit of {MAX_VEHICLES:,} vehicles. Give fewer."
        raise InputError(msg)
    rows_by_id: dict[str, list[int]] = {}
    for row, name in enumerate(_ids(table)):
        rows_by_id.setdefault(name, []).append(row)
    seats = _counts(table, "capacity", least=1)
    places = _counts(table, "wheelchair_places", least=0, default=0)
    starts, returns = _places(table, "start"), _places(table, "return")
    shifts = ShiftRows(table, zoning, starts, returns)

    def vehicle(name: str, rows: list[int]) -> AddVehicle:
        first = rows[0]
        size = seats[first], places[first]
        if shifts.is_plain(rows):
            return AddVehicle(name, *size, starts[first], *shifts.span(first), returns[first])
        roster = shifts.roster(rows)
        for column, counts in (("capacity", seats), ("wheelchair_places", places)):
            for row in (it for it in rows if counts[it] != counts[first]):
                problem = f"but line {table.lines[first]} gives this vehicle {counts[first]}"
                raise table.error(row, column, problem, "Give the same in each of its rows")
        start = next(filter(None, (starts[it] for it in rows)), None)
        return AddVehicle(name, *size, start, roster=roster)

    vehicles = tuple(starmap(vehicle, rows_by_id.items()))
    table.report_unread()
    return vehicles


def _ids(table: Table) -> list[str]:
    ids = table.texts("vehicle_id")
    unfit = (len(it) > _MAX_ID_CHARS or "/" in it or not re.match(PRINTABLE, it) for it in ids)
    remedy = f"Use up to {_MAX_ID_CHARS} characters, with no / or control character"
    refuse(table, unfit, "vehicle_id", "which cannot be an id", remedy)
    totals = (it.lower().rstrip(":") in _TOTALS for it in ids)
    refuse(table, totals, "vehicle_id", "which looks like a sum", "Remove the row, or rename it")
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
