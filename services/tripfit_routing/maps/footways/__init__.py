"""The ways that a person may take, joined to the nodes at which vehicles stop."""

import hashlib
from pathlib import Path

import numpy as np

from tripfit.geo import to_xyz_m
from tripfit_routing.maps.derived import cached
from tripfit_routing.maps.files import kind_of, unpacked_osm
from tripfit_routing.maps.folder import is_lines
from tripfit_routing.network import Footways, RoadNetwork

_FASTEST_M_PER_MS = 80 / 3600  # A quicker road is taken for a motorway.
_ROUNDING_MS = 100  # Of a folder's times, which would make short edges look fast.


def read_footways(path: Path | None, network: RoadNetwork) -> Footways:
    """Return those of an OpenStreetMap file, or else the roads of any other map."""
    if path is None or is_lines(path) or path.is_dir() or (kind := kind_of(path)) == "graphml":
        return along_roads(network)

    def make() -> Footways:
        from tripfit_routing.maps.footways.joining import joined
        from tripfit_routing.maps.footways.osm_file import read_osm_footways

        with unpacked_osm(path) as (plain, scratch):
            return joined(read_osm_footways(plain, kind, name=path, scratch=scratch), network)

    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    digest.update(network.lat.tobytes())  # Turn rules can drop nodes.
    return cached("footways", digest.digest(), make)


def along_roads(network: RoadNetwork) -> Footways:
    """Take each road that riders board on, both ways; or if the map does not say, each slow one."""
    edges = network.boarding_edges.astype(np.int64)
    if not len(edges):
        edges = np.flatnonzero(
            network.edge_m < _FASTEST_M_PER_MS * (network.edge_ms + _ROUNDING_MS)
        )
    edges = edges[np.argsort(network.edge_m[edges], kind="stable")]
    ends = np.sort(np.column_stack([network.edge_from[edges], network.edge_to[edges]]), axis=1)
    ends, shortest = np.unique(ends, axis=0, return_index=True)
    xyz_m = to_xyz_m(network.lat, network.lon)
    straight_m = np.linalg.norm(xyz_m[ends[:, 0]] - xyz_m[ends[:, 1]], axis=1)
    return Footways(
        lat=network.lat,
        lon=network.lon,
        ends=ends,
        length_m=np.maximum(network.edge_m[edges[shortest]], straight_m),
        is_open=np.full(len(ends), len(network.boarding_edges) > 0),
        has_steps=np.zeros(len(ends), np.bool_),
    )
