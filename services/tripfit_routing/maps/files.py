"""Tells what kind of map a file holds, by its content, and reads it."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from xml.parsers import expat

from tripfit.errors import InputError
from tripfit_routing.maps.imported import Reading, damaged
from tripfit_routing.maps.unpacking import MB, check_pbf, chunks_of, is_packed

_KINDS = (
    "an OpenStreetMap file (.osm.pbf, .osm, .osm.gz, .osm.bz2), a GraphML file, "
    "lines in GeoJSON, a shapefile or a GeoPackage, or a folder with nodes.csv and edges.csv"
)
# What a compressed file may unpack to. GraphML needs some ten times its size in memory.
_MOST_OSM_BYTES, _MOST_GRAPHML_BYTES = 1000 * MB, 250 * MB
_PEEK_BYTES = 16_384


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
    if (kind := kind_of(path)) == "graphml":
        from tripfit_routing.maps.graphml_file import read_graphml_file

        return read_graphml_file(path, graphml_in(path))
    from tripfit_routing.maps.osm_file import read_osm_file

    with unpacked_osm(path) as (plain, scratch):
        return read_osm_file(plain, kind, name=path, scratch=scratch)


def kind_of(path: Path) -> Literal["pbf", "osm", "graphml"]:
    """Tell a file's format. The first two are osmium's names."""
    start = next(chunks_of(path, _MOST_OSM_BYTES), b"")
    if b"OSMHeader" in start[:16] and not is_packed(path):
        check_pbf(path, _MOST_OSM_BYTES)
        return "pbf"
    root = _root_element(path, start)
    if root == "graphml":
        return "graphml"
    if root.startswith("osm"):
        return "osm"
    is_table = path.name.lower().startswith(("nodes.", "edges."))
    remedy = f"Give its folder, {path.parent}." if is_table else f"Give {_KINDS}."
    msg = f"{path} is not a map. {remedy}"
    raise InputError(msg)


def _root_element(path: Path, start: bytes) -> str:
    """Return the name of the first element, or "" if the file is not XML."""

    def check_doctype(*declared: object) -> None:
        if declared[-1]:  # It has declarations, by which a few bytes can stand for gigabytes.
            msg = f"{path} declares XML entities or defaults. Remove its <!DOCTYPE ...>."
            raise InputError(msg)

    names: list[str] = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = check_doctype
    parser.StartElementHandler = lambda name, _: names.append(name)
    # Without its zero bytes, ASCII markup in UTF-16 looks as it does in UTF-8.
    looks_like_map = any(root in start.replace(b"\0", b"") for root in (b"<osm", b"<graphml"))
    try:
        for offset in range(0, len(start), _PEEK_BYTES):
            if not names:
                parser.Parse(start[offset : offset + _PEEK_BYTES])
        if not names:
            deque(chunks_of(path, _MOST_OSM_BYTES), maxlen=0)  # Its size may be what is wrong.
            parser.Parse(b"", True)  # noqa: FBT003 - it takes no keywords
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        if looks_like_map and not names:
            raise damaged(path, error) from error
    return names[0].rpartition(":")[2] if names else ""


def graphml_in(path: Path) -> bytes:
    """Return the content of a GraphML file, unpacked."""
    return b"".join(chunks_of(path, _MOST_GRAPHML_BYTES))


@contextmanager
def unpacked_osm(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield an OpenStreetMap file that is not compressed, and a folder for scratch files."""
    with TemporaryDirectory(prefix="tripfit-") as scratch:
        plain = path
        if is_packed(path):  # It is read several times, and unpacked once.
            plain = Path(scratch, "unpacked")
            with plain.open("wb") as file:
                file.writelines(chunks_of(path, _MOST_OSM_BYTES))
        yield plain, Path(scratch)
