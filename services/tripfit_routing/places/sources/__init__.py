"""Reads the names that a map has. Its roads are read apart, so that a simulation needs none."""

import hashlib
from pathlib import Path

import msgspec

from tripfit.gis import digest
from tripfit_routing.maps import MapSource, Place
from tripfit_routing.maps.files import graphml_in, kind_of, unpacked_osm
from tripfit_routing.maps.folder import is_lines
from tripfit_routing.network import RoadNetwork
from tripfit_routing.places.names import Names
from tripfit_routing.places.sources.folder import read_folder_names


def read_names(source: MapSource) -> Names:
    """Return the names of a map that has been loaded, and so is known to be sound."""
    if isinstance(source, RoadNetwork | Place):
        return Names()
    if not isinstance(source, str | Path):
        from tripfit_routing.places.sources.graph import read_graph_names

        return read_graph_names(source, "The graph")
    if is_lines(path := Path(source).expanduser()):
        from tripfit_routing.places.sources.gis import read_line_names

        return read_line_names(path)
    return read_folder_names(path) if path.is_dir() else _read_file(path)


def fingerprint(source: MapSource) -> bytes:
    """Return what changes whenever a map's names do. A file, being slow to read, is only hashed."""
    if isinstance(source, str | Path):
        if is_lines(path := Path(source).expanduser()):
            return digest(path).encode()
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return msgspec.msgpack.encode(read_names(source))


def _read_file(path: Path) -> Names:
    if (kind := kind_of(path)) == "graphml":
        from tripfit_routing.maps.graphml_file import parse_graphml
        from tripfit_routing.places.sources.graph import read_graph_names

        return read_graph_names(parse_graphml(path, graphml_in(path)), str(path))
    from tripfit_routing.places.sources.osm_file import read_osm_names

    with unpacked_osm(path) as (plain, scratch):
        return read_osm_names(plain, kind, name=path, scratch=scratch)
