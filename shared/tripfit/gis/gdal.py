"""Reads shapefiles and GeoPackages, through GDAL."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyogrio
import shapely

from tripfit.gis.files import MOST_MB, format_of, whole_shapefile
from tripfit.gis.layer import MOST_FEATURES, Layer, as_text, only_counts, refusal, too_large

_GUESSED_ENCODING = "ISO-8859-1"


def layers_in(file: Path, source: str) -> dict[str, str]:
    """Return the type of geometry of each layer that has one."""
    with _opening(file, source) as main:
        return {name: kind for name, kind in pyogrio.list_layers(main) if kind}


def read_with_gdal(file: Path, name: str, source: str) -> tuple[Layer, str | None]:
    """Return a layer's features as they are, and its coordinate system if it has one."""
    with _opening(file, source) as main:
        about = pyogrio.read_info(main, layer=name, force_feature_count=True)
        if about["features"] > MOST_FEATURES:
            raise too_large(source, f"{MOST_FEATURES:,} features")
        meta, ids, wkb, columns = pyogrio.raw.read(
            main, layer=name, force_2d=True, return_fids=True, datetime_as_string=True
        )
        shapes = shapely.from_wkb(wkb)
    fields = {
        str(field): list(map(as_text, column.tolist()))
        for field, column in zip(meta["fields"], columns, strict=True)
    }
    crs, counter = meta["crs"], None
    if key := about["fid_column"]:
        fields[key] = list(map(as_text, ids.tolist()))
        counter = key if key.lower() == "fid" or only_counts(fields[key]) else None
    if format_of(file) == "shapefile":
        parts = whole_shapefile(file, source)
        if not crs and ".prj" in parts:  # GDAL does not take a bare code there.
            crs = parts[".prj"].read_text("utf-8-sig", "replace").strip()
        if ".cpg" not in parts:
            fields = {field: _as_utf8(texts) for field, texts in fields.items()}
    return Layer(source=source, shapes=shapes, fields=fields, counter=counter), crs


@contextmanager
def _opening(file: Path, source: str) -> Iterator[str]:
    """Yield the name by which GDAL opens a file, and word its complaints."""
    parts = whole_shapefile(file, source) if format_of(file) == "shapefile" else {".shp": file}
    if sum(it.stat().st_size for it in parts.values()) > MOST_MB * 1_000_000:
        raise too_large(source, f"{MOST_MB:,} MB")
    if "!" in (main := str(parts[".shp"].absolute())):  # pyogrio takes it for an archive's.
        raise refusal(source, "its path has a !, which cannot be opened", "Rename or move it")
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings(action="ignore"):  # Of heights, windings and endings.
            yield main
    except (
        errors.DataSourceError,
        errors.DataLayerError,
        shapely.errors.ShapelyError,
        UnicodeError,
    ) as error:
        problem = f"it is cut short or damaged ({' '.join(str(error).split())[:200]})"
        raise refusal(source, problem, "Copy or export it again") from None


def _as_utf8(texts: list[str]) -> list[str]:
    """Undo GDAL's guess at an encoding, where the bytes are sound UTF-8."""
    with suppress(UnicodeError):
        return [it.encode(_GUESSED_ENCODING).decode() for it in texts]
    return texts
