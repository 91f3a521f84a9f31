"""A folder with nodes.csv and edges.csv, and perhaps turns.csv."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.spelling import name_key
from tripfit.tables import Column, read_table, write_csv
from tripfit_routing.maps.folder_cells import NodeIds, within
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.segments import MAX_EDGE_MS, Segments, straight_m
from tripfit_routing.maps.turns.table import read_turns, write_turns
from tripfit_routing.network import RoadNetwork

NODE_COLUMNS = (
    Column("node_id", ("id", "node"), maybe=("node_index", "osmid")),
    Column("lat", ("latitude",)),
    Column("lon", ("longitude", "lng", "long")),
)
END_COLUMNS = (
    Column("from_node", ("from", "source"), maybe=("from_node_id", "from_id", "u")),
    Column("to_node", ("to", "target"), maybe=("to_node_id", "to_id", "v")),
)
_EDGE_COLUMNS = (
    *END_COLUMNS,
    Column("travel_time_s", maybe=("travel_time_seconds", "travel_time_sec", "time_s")),
    Column("length_m", required=False, maybe=("length", "distance", "distance_m")),
)
# Only a running service reads this one.
NAME_COLUMN = Column("name", ("street", "street_name"), required=False)
_NAME_KEYS = {*map(name_key, (NAME_COLUMN.name, *NAME_COLUMN.aliases))}
_LONGEST_EDGE_M = 20_000_000


def read_folder(folder: Path, *, turns: bool = True) -> Reading:
    """Read the nodes, edges and turns as they are."""
    nodes = read_table(_needed(folder, "nodes.csv"), NODE_COLUMNS)
    ids = NodeIds(nodes)
    lat = within(nodes, "lat", nodes.numbers("lat", small=True), -MAX_LAT, MAX_LAT)
    lon = within(nodes, "lon", nodes.numbers("lon", small=True), -MAX_LON, MAX_LON)

    edges = read_table(_needed(folder, "edges.csv"), _EDGE_COLUMNS)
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
    nodes.report_unread()
    edges.report_unread(but=[it for it in edges.others if name_key(it) in _NAME_KEYS])
    found = files_named(folder, "turns.csv") if turns else []
    turns_ms = read_turns(found[0], ids, segments) if found else {}
    return Reading(segments=segments, as_given=True, turns_ms=turns_ms)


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
