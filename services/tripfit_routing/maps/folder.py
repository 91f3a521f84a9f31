"""A folder with nodes.csv and edges.csv, and perhaps turns.csv."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tripfit.errors import InputError
from tripfit.gis import is_gis
from tripfit.spelling import name_key
from tripfit.tables import Column, read_table, write_csv
from tripfit_routing.maps.folder_cells import within
from tripfit_routing.maps.folder_nodes import read_nodes
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.segments import MAX_EDGE_MS, Segments, straight_m
from tripfit_routing.maps.turns.table import read_turns, write_turns
from tripfit_routing.network import NamedNodes, RoadNetwork

END_COLUMNS = (
    Column("from_node", ("from", "source"), maybe=("from_node_id", "from_id", "u")),
    Column("to_node", ("to", "target"), maybe=("to_node_id", "to_id", "v")),
)
_TIME = Column("travel_time_s", maybe=("travel_time_seconds", "travel_time_sec", "time_s"))
_LENGTH = Column("length_m", required=False, maybe=("length", "distance", "distance_m"))
# With x and y, FleetPy's names are taken too. They have no units, so their values are checked.
_UNITLESS = replace(_TIME, aliases=("travel_time",)), replace(_LENGTH, aliases=("distance",))
_LIKELY_KMH, _LIKELY_STRETCH = (3, 150), (0.7, 3)
# Only a running service reads this one.
NAME_COLUMN = Column("name", ("street", "street_name"), required=False)
_NAME_KEYS = {*map(name_key, (NAME_COLUMN.name, *NAME_COLUMN.aliases))}
_LONGEST_EDGE_M = 20_000_000


def read_folder(folder: Path, *, turns: bool = True) -> tuple[Reading, NamedNodes]:
    """Read the nodes, edges and turns as they are."""
    nodes = read_nodes(_needed(folder, "nodes.csv"))
    _, ids, lat, lon = nodes
    measures = _UNITLESS if nodes.is_projected else (_TIME, _LENGTH)
    edges = read_table(_needed(folder, "edges.csv"), (*END_COLUMNS, *measures))
    tail, head = ids.rows(edges, "from_node", "edge"), ids.rows(edges, "to_node", "edge")
    time_s = within(edges, "travel_time_s", edges.numbers("travel_time_s"), 0, MAX_EDGE_MS / 1000)
    length_m = within(edges, "length_m", edges.numbers("length_m", 0), 0, _LONGEST_EDGE_M)
    segments = Segments(
        lat=lat,
        lon=lon,
        tail=tail,
        head=head,
        time_ms=time_s * 1000,
        length_m=np.where(edges.filled("length_m"), length_m, straight_m(lat, lon, tail, head)),
        boardable=np.ones(len(edges), dtype=np.bool_),
    )
    if nodes.is_projected:
        _check_units(segments, edges.path)
    nodes.table.report_unread()
    edges.report_unread(but=[it for it in edges.others if name_key(it) in _NAME_KEYS])
    found = files_named(folder, "turns.csv") if turns else []
    turns_ms = read_turns(found[0], ids, segments) if found else {}
    return Reading(segments=segments, as_given=True, turns_ms=turns_ms), NamedNodes(
        ids.names, lat, lon
    )


def _check_units(edges: Segments, file: Path) -> None:
    """Refuse minutes, feet, kilometres and the like, which would pass for other roads."""
    drawn_m = straight_m(edges.lat, edges.lon, edges.tail, edges.head)
    if not (telling := (drawn_m > 1) & (edges.time_ms > 0)).any():
        return
    length_m = edges.length_m[telling]
    stretch = np.median(length_m / drawn_m[telling])
    kmh = np.median(length_m / edges.time_ms[telling]) * 3600
    if not _LIKELY_STRETCH[0] <= stretch <= _LIKELY_STRETCH[1]:
        problem = f"a typical edge is {stretch:.3g} times as long as the line between its nodes"
    elif not _LIKELY_KMH[0] <= kmh <= _LIKELY_KMH[1]:
        problem = f"a typical edge is driven at {kmh:,.1f} km/h"
    else:
        return
    msg = f"{file}: {problem}. Give metres and seconds, and check the coordinate system."
    raise InputError(msg)


def save_map(network: RoadNetwork, folder: str | Path) -> None:
    """Write a folder that loads with the same nodes, lengths, times and turns."""
    write_folder(network, Path(folder), {})


def write_folder(network: RoadNetwork, folder: Path, of_edges: Mapping[str, list[str]]) -> None:
    """Do that, with more columns for the edges."""
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(
        folder / "nodes.csv",
        {"node_id": np.arange(len(network.lat)), "lat": network.lat, "lon": network.lon},
    )
    write_csv(
        folder / "edges.csv",
        {
            "from_node": network.edge_from,
            "to_node": network.edge_to,
            "length_m": network.edge_m,
            "travel_time_s": network.edge_ms / 1000,
            **of_edges,
        },
    )
    for stale in files_named(folder, "turns.csv"):  # Its ids would now name other nodes.
        stale.unlink()
    if len(network.turns.ms):
        write_turns(network, folder / "turns.csv")


def is_lines(path: Path) -> bool:
    """Tell whether a map is roads drawn as lines. A folder with nodes.csv never is."""
    return not (path.is_dir() and files_named(path, "nodes.csv")) and is_gis(path)


def _needed(folder: Path, name: str) -> Path:
    if not (found := files_named(folder, name)):
        msg = f"{folder} has no {name}. Give a folder with nodes.csv and edges.csv, or a map file."
        raise InputError(msg)
    return found[0]


def files_named(folder: Path, name: str) -> list[Path]:
    """Return the file of that name, and then those that are packed or have other capitals."""
    names = {name, f"{name}.gz", f"{name}.zip"}
    found = (path for path in folder.iterdir() if path.name.lower() in names)
    return sorted(found, key=lambda path: (path.name != name, path))
