"""Reads a file of stops: any table of names and places, or GTFS. docs/places.md describes it."""

from pathlib import Path
from typing import get_args

import numpy as np

from tripfit.arrays import Bools, Floats
from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.messages import MOST_NAME_CHARS
from tripfit.messages.places import PlaceKind
from tripfit.tables import Column, Table, read_table
from tripfit_routing.maps.folder_cells import within
from tripfit_routing.places.names import Spot, tidy

MOST_ROWS = 200_000

_COLUMNS = (
    Column("name", ("stop_name",), maybe=("stop", "label", "title")),
    Column("lat", ("stop_lat", "latitude")),
    Column("lon", ("stop_lon", "longitude", "lng", "long")),
    Column("locality", ("town", "village", "city"), required=False),
    Column("code", ("stop_code",), required=False),
    Column("stop_id", required=False),
    Column("location_type", required=False),
    Column("parent_station", required=False),
)
_KIND = Column("kind", required=False)
_KINDS: dict[str, PlaceKind] = {it: it for it in get_args(PlaceKind) if it != "street"}
_PLATFORM, _STATION, _LAST_TYPE = 0, 1, 4  # GTFS's location types.
_ROW_BYTES = 1500


def read_stops(path: Path) -> list[Spot]:
    """Return the stops at which riders board: of GTFS, no entrance or other part of a station."""
    table = _table(path, _COLUMNS)
    if stops := _spots(table, ["stop"] * len(table)):
        return stops
    msg = f"{path} has no stop. Give a row for each, with its name, lat and lon."
    raise InputError(msg)


def read_places(path: Path) -> list[Spot]:
    """Read the same kind of file, in which a column may say what each row is."""
    table = _table(path, (*_COLUMNS, _KIND))
    kinds = [it.casefold() for it in table.texts("kind", "place")]
    unknown = np.array([it not in _KINDS for it in kinds], np.bool_)
    remedy = f"Give one of {', '.join(_KINDS)}"
    table.reject(unknown, "kind", reason="kind", problem="which is unknown", remedy=remedy)
    return _spots(table, [_KINDS[it] for it in kinds])


def _table(path: Path, columns: tuple[Column, ...]) -> Table:
    table = read_table(path, columns, row_bytes=_ROW_BYTES, member="stops.txt")
    if len(table) > MOST_ROWS:
        msg = (
            f"{path} has {len(table):,} rows, and the limit is {MOST_ROWS:,}. "
            "Cut it down to the area that you serve."
        )
        raise InputError(msg)
    return table


def _spots(table: Table, kinds: list[PlaceKind]) -> list[Spot]:
    wanted, names = _is_boarded_at(table), table.texts("name", "")
    too_long = np.array([len(it) > MOST_NAME_CHARS for it in names], np.bool_)
    problem = f"which is over the limit of {MOST_NAME_CHARS} characters"
    table.reject(wanted & too_long, "name", reason="long", problem=problem, remedy="Shorten it")
    names = [*map(tidy, names)]
    _require(table, "name", wanted & np.array([not it for it in names], np.bool_))
    lat, lon = _degrees(table, "lat", wanted, MAX_LAT), _degrees(table, "lon", wanted, MAX_LON)
    localities, codes = table.texts("locality", ""), table.texts("code", "")
    return [
        Spot(
            kinds[row],
            names[row],
            lat.item(row),
            lon.item(row),
            locality=tidy(localities[row]),
            aliases=tidy(codes[row]),
        )
        for row in np.flatnonzero(wanted).tolist()
    ]


def _is_boarded_at(table: Table) -> Bools:
    """Choose the platforms, and any station that has none."""
    types = table.integers("location_type", _PLATFORM)
    is_unknown, remedy = (types < 0) | (types > _LAST_TYPE), "Leave it blank for a stop"
    problem = "which GTFS does not define"
    table.reject(is_unknown, "location_type", reason="type", problem=problem, remedy=remedy)
    parents = table.texts("parent_station", "")
    served = {parents[row] for row in np.flatnonzero(types == _PLATFORM)} - {""}
    is_bare = np.array([it not in served for it in table.texts("stop_id", "")], np.bool_)
    return np.asarray((types == _PLATFORM) | ((types == _STATION) & is_bare))


def _degrees(table: Table, column: str, wanted: Bools, most: float) -> Floats:
    _require(table, column, wanted & ~table.filled(column))
    return within(table, column, table.numbers(column, 0, small=True), -most, most)


def _require(table: Table, column: str, missing: Bools) -> None:
    remedy = "Fill it in, or remove the row"
    table.reject(missing, column, reason="blank", problem="but a stop needs one", remedy=remedy)
