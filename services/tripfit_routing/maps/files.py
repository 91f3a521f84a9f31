"""Tells what kind of map a file holds, by its content, and reads it."""

import bz2
import gzip
import zlib
from pathlib import Path
from typing import IO, cast

from tripfit.errors import InputError
from tripfit_routing.maps.imported import Reading, damaged

_KINDS = (
    "an OpenStreetMap file (.osm.pbf, .osm, .osm.gz, .osm.bz2), a GraphML file, "
    "or a folder with nodes.csv and edges.csv"
)
_PEEK_BYTES = 4096


def check_is_file(path: Path) -> None:
    """Refuse a path that holds nothing to read."""
    if not path.is_file():
        problem = "is not an ordinary file" if path.exists() else "does not exist"
        msg = f"{path} {problem}. Give {_KINDS}."
        raise InputError(msg)
    if path.stat().st_size == 0:
        msg = f"{path} is empty. Download or export it again."
        raise InputError(msg)


def read_file(path: Path) -> Reading:
    """Read an OpenStreetMap or GraphML file."""
    compression = _compression(path)
    try:
        with _open(path, compression) as file:
            # Without its zero bytes, ASCII markup in UTF-16 looks as it does in UTF-8.
            start = file.read(_PEEK_BYTES).replace(b"\0", b"")
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error

    if b"<graphml" in start:
        return _read_graphml(path, compression)
    is_pbf = b"OSMHeader" in start[:16] and not compression
    if is_pbf or b"<osm" in start:
        from tripfit_routing.maps.osm_file import read_osm_file

        return read_osm_file(path, "pbf" if is_pbf else f"osm{compression}")
    is_table = path.name.lower().startswith(("nodes.", "edges."))
    remedy = f"Give its folder, {path.parent}." if is_table else f"Give {_KINDS}."
    msg = f"{path} is not a map. {remedy}"
    raise InputError(msg)


def _read_graphml(path: Path, compression: str) -> Reading:
    import networkx as nx

    from tripfit_routing.maps.graph import read_graph

    try:
        with _open(path, compression) as file:
            graph = nx.read_graphml(file, force_multigraph=True)
    except (
        *(OSError, EOFError, zlib.error),
        *(SyntaxError, nx.NetworkXError, ValueError, LookupError),
    ) as error:
        raise damaged(path, error) from error
    return read_graph(graph, str(path))


def _compression(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(3)
    return ".gz" if start.startswith(b"\x1f\x8b") else ".bz2" if start == b"BZh" else ""


def _open(path: Path, compression: str) -> IO[bytes]:
    if compression == ".gz":
        return cast("IO[bytes]", gzip.open(path))
    return bz2.open(path) if compression else path.open("rb")
