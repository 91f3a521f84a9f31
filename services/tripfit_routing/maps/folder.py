"""A folder with nodes.csv and edges.csv."""

import csv
from pathlib import Path

import numpy as np

from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.segments import Segments
from tripfit_routing.network import RoadNetwork


def read_folder(folder: Path) -> Reading:
    """Read the nodes and edges as they are."""
    with (folder / "nodes.csv").open() as file:
        nodes = list(csv.DictReader(file))
    with (folder / "edges.csv").open() as file:
        edges = list(csv.DictReader(file))
    number = {node["node_id"]: i for i, node in enumerate(nodes)}
    segments = Segments(
        lat=np.array([float(node["lat"]) for node in nodes]),
        lon=np.array([float(node["lon"]) for node in nodes]),
        tail=np.array([number[edge["from_node"]] for edge in edges]),
        head=np.array([number[edge["to_node"]] for edge in edges]),
        time_ms=np.array([float(edge["travel_time_s"]) * 1000 for edge in edges]),
        length_m=np.array([float(edge["length_m"]) for edge in edges]),
        boardable=np.ones(len(edges), dtype=np.bool_),
    )
    return Reading(segments=segments, as_given=True)


def save_map(network: RoadNetwork, folder: str | Path) -> None:
    """Write nodes.csv and edges.csv, which load with the same nodes, lengths and times."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    nodes = {"node_id": np.arange(len(network.lat)), "lat": network.lat, "lon": network.lon}
    edges = {
        "from_node": network.edge_from,
        "to_node": network.edge_to,
        "length_m": network.edge_m,
        "travel_time_s": network.edge_ms / 1000,
    }
    for name, columns in (("nodes.csv", nodes), ("edges.csv", edges)):
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows(
                zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
            )
