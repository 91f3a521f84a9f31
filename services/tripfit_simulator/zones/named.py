"""A table's two columns of zones or of nodes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import shapely

from tripfit.arrays import Bools, Int64s
from tripfit.errors import InputError
from tripfit.gis.layer import Shapes
from tripfit.tables import Table, UnusableRow
from tripfit.tables.source import shown
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.zones.ids import id_field, look_up, named_field
from tripfit_simulator.zones.places import Places
from tripfit_simulator.zones.shapes import read_zones, zone_shapes

NO_ROAD = "zone with no road"


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class NamedEnds:
    """Where each row begins and ends, as numbers of the `names` that the table uses."""

    source: str
    headings: tuple[str, ...]
    lines: Int64s
    ends: Int64s  # [row, end]
    names: list[str]
    shapes: Shapes | None = None  # Of each name, if they are zones.
    field: str | None = None  # Of the zones' file, in which the names were found.

    def take(self, rows: Int64s | Bools) -> Self:
        """Return some of the rows."""
        return replace(self, lines=self.lines[rows], ends=self.ends[rows])

    def places(self, network: RoadNetwork | None) -> Places:
        """Return the places that each name stands for."""
        if self.shapes is not None:
            return zone_places(self.shapes, network, self.source)
        if network is None or (nodes := network.named_nodes) is None:
            msg = (
                f"{self.source}: its ends are node ids, which only a folder with nodes.csv has. "
                "Give that folder as --map."
            )
            raise InputError(msg)
        found, lon_lat = look_up(self.names, nodes.ids), np.column_stack([nodes.lon, nodes.lat])
        return Places.of([lon_lat[found.get(name, [])] for name in self.names])

    def stranded(self, places: Places) -> tuple[Bools, list[UnusableRow]]:
        """Tell which rows have no place at one end, and list them."""
        reason, problem = (
            ("unknown node", "which is not in nodes.csv")
            if self.shapes is None
            else (NO_ROAD, "where the map has no road to board on")
        )
        lacking = places.counts()[self.ends] == 0
        rows, listed = np.asarray(lacking.any(axis=1)), []
        for row in np.flatnonzero(rows).tolist():
            end = 0 if lacking[row, 0] else 1
            detail = f"{self.headings[end]} is {shown(self.names[self.ends[row, end]])}, {problem}"
            listed.append(UnusableRow(self.lines.item(row), reason, detail))
        return rows, listed


def zone_places(shapes: Shapes, network: RoadNetwork | None, source: str) -> Places:
    """Return the zones' places, unless the map has none in any."""
    places = Places.within(shapes, network)
    if network is None or len(places.lon_lat):
        return places
    swapped = shapely.transform(shapes, np.fliplr)
    remedy = "Give a map and zones of the same place, and check the zones' coordinate system"
    if len(Places.within(swapped, network).lon_lat):
        remedy = "The zones' coordinates are swapped: put the longitude first"
    msg = f"{source}: none of its zones has a road of the map. {remedy}."
    raise InputError(msg)


def read_node_ends(table: Table, columns: tuple[str, str]) -> NamedEnds:
    """Read two columns of ids. Only a map can tell whether they are known."""
    numbers: dict[str, int] = {}
    ends = [[numbers.setdefault(it, len(numbers)) for it in table.texts(end)] for end in columns]
    return NamedEnds(
        source=str(table.path),
        headings=tuple(map(table.heading, columns)),
        lines=table.lines,
        ends=np.array(ends, np.int64).T,
        names=list(numbers),
    )


def read_zone_ends(
    table: Table, columns: tuple[str, str], path: Path, field: str | None
) -> NamedEnds:
    """Read two columns of zones, and set aside the rows with one that the file at `path` lacks."""
    named, zones = read_node_ends(table, columns), read_zones(path)
    if not (used := [named.names[it] for it in np.unique(named.ends[table.usable])]):
        return named
    field = (
        named_field(zones, "--zone-id", field)
        if field
        else id_field(zones, used, named.headings[0])
    )
    found = look_up(named.names, zones.fields[field])
    is_known = np.array([name in found for name in named.names])
    for column, ends in zip(columns, named.ends.T, strict=True):
        problem = f"which is no {field} in {path.name}"
        table.reject(~is_known[ends], column, reason="unknown zone", problem=problem)
    shapes = zone_shapes(zones, [found.get(name, []) for name in named.names])
    return replace(named, shapes=shapes, field=field)
