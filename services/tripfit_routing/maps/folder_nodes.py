"""Reads a folder's nodes.csv, in degrees or in the coordinate system that the folder names."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.spelling import name_key
from tripfit.tables import Column, MissingColumnError, Table, read_table
from tripfit_routing.maps.folder_cells import NodeIds, within

_ID = Column("node_id", ("id", "node"), maybe=("node_index", "osmid"))
_IN_DEGREES = (_ID, Column("lat", ("latitude",)), Column("lon", ("longitude", "lng", "long")))
_X, _Y = Column("x", ("pos_x", "x_coord", "easting")), Column("y", ("pos_y", "y_coord", "northing"))
_CRS_FILES = ("crs.info", "crs.txt", "nodes.prj")
_MOST_CRS_CHARS = 10_000


class Nodes(NamedTuple):
    """The rows of nodes.csv."""

    table: Table
    ids: NodeIds
    lat: Floats
    lon: Floats

    @property
    def is_projected(self) -> bool:
        """Whether the file has x and y."""
        return "x" in self.table


def read_nodes(file: Path) -> Nodes:
    """Read latitude and longitude if the file has them, and else x and y."""
    try:
        table = read_table(file, _IN_DEGREES)
    except MissingColumnError as error:
        if {*map(name_key, error.names)}.isdisjoint(map(name_key, (_X.name, *_X.aliases))):
            raise
        return _projected(file)
    ids = NodeIds(table)
    lat = within(table, "lat", table.numbers("lat", small=True), -MAX_LAT, MAX_LAT)
    lon = within(table, "lon", table.numbers("lon", small=True), -MAX_LON, MAX_LON)
    return Nodes(table, ids, lat, lon)


def _projected(file: Path) -> Nodes:
    from tripfit.gis.crs import to_degrees

    named = sorted(it for it in file.parent.iterdir() if it.name.lower() in _CRS_FILES)
    if not named:
        msg = (
            f"{file} has x and y in place of lat and lon, and no coordinate system. "
            "Write its code, such as EPSG:32632 or EPSG:4326, in a file crs.info beside it."
        )
        raise InputError(msg)
    with named[0].open("rb") as opened:
        data = opened.read(_MOST_CRS_CHARS)
    crs = data.decode("utf-16" if data.startswith(b"\xff\xfe") else "utf-8-sig", "replace").strip()
    table = read_table(file, (_ID, _X, _Y))
    ids = NodeIds(table)
    xy = np.column_stack([table.numbers("x"), table.numbers("y")])
    lon, lat = to_degrees(xy, crs, f"{file}, with {named[0].name}").T.copy()
    return Nodes(table, ids, lat, lon)
