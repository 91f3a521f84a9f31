"""Finds the files that a path stands for, and tells their formats by content."""

import hashlib
import math
import shutil
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Literal, TypeAlias

from tripfit.gis.layer import refusal, too_large
from tripfit.tables.archive import UNREADABLE, ZIP

Format: TypeAlias = Literal["GeoJSON", "shapefile", "GeoPackage", "zip"]

MOST_MB = 1000  # Unpacked.
GIVE_ONE = "Give GeoJSON, a shapefile or a GeoPackage"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_WHOLE = (".geojson", ".json", ".gpkg")
_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_START_BYTES, _APPLICATION_AT = 1024, 68
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # Byte-order marks, and the zeros of UTF-16.


def file_and_layer(path: Path) -> tuple[Path, str | None]:
    """Split a path such as town.gpkg:roads."""
    name, _, layer = path.name.rpartition(":")
    if name and not path.exists() and (file := path.parent / name).exists():
        return file, layer
    return path, None


def format_of(file: Path) -> Format | None:
    """Tell a file's format. Any part of a shapefile stands for the whole."""
    if not file.is_file():
        return None
    start = _start_of(file)
    if start.startswith(ZIP):
        return "zip"
    if start.startswith(_SQLITE) and start.startswith(b"GP", _APPLICATION_AT):
        return "GeoPackage"
    if start.lstrip(_BEFORE_JSON).startswith(b"{"):
        return "GeoJSON"
    return "shapefile" if file.suffix.lower() in _PARTS else None


def is_gis(path: Path) -> bool:
    """Tell whether a path is one for `read_layer`."""
    file, _ = file_and_layer(path)
    return bool(_shapefiles_in(file) if file.is_dir() else format_of(file))


def needs_gdal(path: Path) -> bool:
    """Tell whether it is that, and not a plain GeoJSON file."""
    return is_gis(path) and format_of(path) != "GeoJSON"


def digest(path: Path) -> str:
    """Return what changes whenever the layer at a path does."""
    file, layer = file_and_layer(path)
    whole = hashlib.sha256(repr(layer).encode())
    for dataset in _shapefiles_in(file) if file.is_dir() else [file]:
        for part in parts_of(dataset).values() if format_of(dataset) == "shapefile" else [dataset]:
            with part.open("rb") as opened:
                whole.update(hashlib.file_digest(opened, "sha256").digest())
    return whole.hexdigest()


def parts_of(shapefile: Path) -> dict[str, Path]:
    """Return the parts that a shapefile has, by their endings."""
    beside = sorted(it for it in shapefile.parent.iterdir() if it.stem == shapefile.stem)
    return {it.suffix.lower(): it for it in beside if it.suffix.lower() in _PARTS}


def whole_shapefile(shapefile: Path, source: str) -> dict[str, Path]:
    """Return its parts, unless one is missing or cut short. GDAL would read on without a word."""
    parts = parts_of(shapefile)
    if missing := [f"{shapefile.stem}{it}" for it in _PARTS[:3] if it not in parts]:
        problem = f"the shapefile lacks {' and '.join(missing)}"
        raise refusal(source, problem, "Keep its .shp, .shx, .dbf and .prj files together")
    heads = {ending: _start_of(parts[ending]) for ending in _PARTS[:3]}
    rows, start, each = struct.unpack_from("<IHH", heads[".dbf"], 4)
    promised_bytes = {
        ending: 2 * int.from_bytes(head[24:28]) if head.startswith(_SHAPEFILE) else math.inf
        for ending, head in heads.items()
    } | {".dbf": max(start + rows * each, 1)}
    for ending, size in promised_bytes.items():
        if parts[ending].stat().st_size < size:
            problem = f"{parts[ending].name} is cut short or damaged"
            raise refusal(source, problem, "Copy or export the shapefile again")
    if rows != (shapes := (promised_bytes[".shx"] - 100) // 8):
        problem = f"the shapefile has {shapes:,} shapes, but {rows:,} rows in {parts['.dbf'].name}"
        raise refusal(source, problem, "Export it again, and edit it only in a GIS")
    return parts


def _start_of(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(_START_BYTES).ljust(_START_BYTES, b"\0")


@contextmanager
def datasets_at(file: Path) -> Iterator[list[Path]]:
    """Yield the file, or a folder's shapefiles, or what an archive holds, unpacked."""
    if not file.exists():
        raise refusal(file, "there is no such file", "Check the path")
    if format_of(file) != "zip":
        yield _shapefiles_in(file) if file.is_dir() else [file] if format_of(file) else []
        return
    with TemporaryDirectory(prefix="tripfit-") as scratch:
        _unpack(file, folder := Path(scratch))
        whole = [it for it in sorted(folder.iterdir()) if it.suffix.lower() in _WHOLE]
        others = [it for it in whole if format_of(it) in {"GeoJSON", "GeoPackage"}]
        yield _shapefiles_in(folder) or others


def _shapefiles_in(folder: Path) -> list[Path]:
    """Return one part of each, so that one which lacks its .shp is noticed."""
    parts = (it for it in sorted(folder.iterdir()) if it.suffix.lower() in _PARTS[:2])
    return list({it.stem: it for it in parts if not it.name.startswith(".")}.values())


def _unpack(archive: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(archive) as packed:
            names = {it: PurePosixPath(it.filename.replace("\\", "/")) for it in packed.infolist()}
            # macOS packs a hidden twin beside each file.
            wanted = {
                member: folder / name.name
                for member, name in names.items()
                if name.suffix.lower() in _PARTS + _WHOLE and not name.name.startswith(".")
            }
            if sum(it.file_size for it in wanted) > MOST_MB * 1_000_000:
                raise too_large(archive, f"{MOST_MB:,} MB when unpacked")
            for member, path in wanted.items():
                if path.exists():
                    problem = f"the archive holds {path.name!r} twice"
                    raise refusal(archive, problem, "Unpack it, and give the one to read")
                with packed.open(member) as content, path.open("wb") as file:
                    shutil.copyfileobj(content, file)
    except UNREADABLE:
        problem = "the archive is truncated, damaged or locked"
        raise refusal(archive, problem, "Save it again with no password") from None
