"""A folder with nodes.csv and edges.csv."""

import re
from pathlib import Path

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.tables import Column, Table, read_table, write_csv
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.segments import MAX_EDGE_MS, Segments, straight_m
from tripfit_routing.network import RoadNetwork

_NODE_COLUMNS = (
    Column("node_id", ("id", "node"), maybe=("node_index", "osmid")),
    Column("lat", ("latitude",)),
    Column("lon", ("longitude", "lng", "long")),
)
_EDGE_COLUMNS = (
    Column("from_node", ("from", "source"), maybe=("from_node_id", "from_id", "u")),
    Column("to_node", ("to", "target"), maybe=("to_node_id", "to_id", "v")),
    Column("travel_time_s", maybe=("travel_time_seconds", "travel_time_sec", "time_s")),
    Column("length_m", required=False, maybe=("length", "distance", "distance_m")),
)
_LONGEST_EDGE_M = 20_000_000
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0$")


def read_folder(folder: Path) -> Reading:
    """Read the nodes and edges as they are."""
    nodes = read_table(_find(folder, "nodes.csv"), _NODE_COLUMNS)
    numbers = _number_nodes(nodes)
    lat = _within(nodes, "lat", nodes.numbers("lat", small=True), -MAX_LAT, MAX_LAT)
    lon = _within(nodes, "lon", nodes.numbers("lon", small=True), -MAX_LON, MAX_LON)

    edges = read_table(_find(folder, "edges.csv"), _EDGE_COLUMNS)
    tail, head = _ends(edges, "from_node", numbers), _ends(edges, "to_node", numbers)
    time_s = _within(edges, "travel_time_s", edges.numbers("travel_time_s"), 0, MAX_EDGE_MS / 1000)
    length_m = _within(edges, "length_m", edges.numbers("length_m", 0), 0, _LONGEST_EDGE_M)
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
    edges.report_unread()
    return Reading(segments=segments, as_given=True)


def save_map(network: RoadNetwork, folder: str | Path) -> None:
    """Write nodes.csv and edges.csv, which load with the same nodes, lengths and times."""
    folder = Path(folder)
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
        },
    )


def _find(folder: Path, name: str) -> Path:
    """Return the file of that name, or else one that is packed or has other capitals."""
    names = {name, f"{name}.gz", f"{name}.zip"}
    others = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if not others:
        msg = f"{folder} has no {name}. Give a folder with nodes.csv and edges.csv, or a map file."
        raise InputError(msg)
    return folder / name if folder / name in others else others[0]


def _number_nodes(nodes: Table) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for row, node_id in enumerate(nodes.texts("node_id")):
        if (first := numbers.setdefault(node_id, row)) != row:
            problem = f"as on line {nodes.lines[first]}"
            raise nodes.error(row, "node_id", problem, "Give each node an id of its own")
    return numbers


def _ends(edges: Table, column: str, numbers: dict[str, int]) -> Int64s:
    ids = edges.texts(column)
    if not all(node_id in numbers for node_id in ids):
        # pandas writes the id 12 as 12.0 once its column has held a blank.
        numbers = {_ZERO_DECIMALS.sub("", id_): row for id_, row in numbers.items()} | numbers
        ids = [id_ if id_ in numbers else _ZERO_DECIMALS.sub("", id_) for id_ in ids]
    ends = np.array([numbers.get(node_id, -1) for node_id in ids], np.int64)
    if (ends < 0).any():
        remedy = "Add that node, or remove this edge"
        raise edges.error(int(ends.argmin()), column, "which is not in nodes.csv", remedy)
    return ends


def _within(table: Table, column: str, values: Floats, low: float, high: float) -> Floats:
    is_outside = (values < low) | (values > high)
    if is_outside.any():
        remedy = f"Give a number from {low:,.0f} to {high:,.0f}"
        raise table.error(int(is_outside.argmax()), column, "which is out of range", remedy)
    return values
