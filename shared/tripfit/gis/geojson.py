"""Reads GeoJSON. GDAL would take most of a second to load, and fetches a `crs` that is a link."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from tripfit.gis.layer import MOST_FEATURES, Layer, as_text, only_counts, refusal, too_large

MOST_MB = 200  # It needs some ten times its size in memory.
_MOST_CELLS = 50_000_000
_NO_SHAPE = (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError)


def read_geojson(file: Path, source: str) -> tuple[Layer, str | None]:
    """Return the features as they are, and the coordinate system if the file names one."""
    match content := _content(file, source):
        case {"type": "FeatureCollection", "features": [*features]}:
            pass
        case {"type": "Feature"}:
            features = [content]
        case {"coordinates": _} | {"geometries": _}:
            features = [{"geometry": content}]
        case _:
            raise refusal(source, "it is JSON, but not GeoJSON", "Export it as GeoJSON")
    if len(features) > MOST_FEATURES:
        raise too_large(source, f"{MOST_FEATURES:,} features")
    shapes = np.empty(len(features), object)
    for number, feature in enumerate(features):
        try:
            geometry = feature["geometry"]
            with np.errstate(invalid="ignore"):  # A NaN is refused later, in plain words.
                shapes[number] = None if geometry is None else shape(geometry)
        except (*_NO_SHAPE, OverflowError, RecursionError):
            place = f"{source}, feature {number + 1}"
            raise refusal(place, "its geometry cannot be read", "Draw it again") from None
    fields, counter = _fields(features, source), None
    if "id" not in fields and any(ids := [as_text(it.get("id")) for it in features]):
        fields["id"], counter = ids, "id" if fields and only_counts(ids) else None
    return Layer(source=source, shapes=shapes, fields=fields, counter=counter), _crs(content)


def _content(file: Path, source: str) -> Any:  # noqa: ANN401 - any JSON
    if file.stat().st_size > MOST_MB * 1_000_000:
        raise too_large(source, f"{MOST_MB} MB for GeoJSON")
    data = file.read_bytes()
    try:
        try:
            return json.loads(data)  # It takes UTF-16 too, and the NaN that Python writes.
        except UnicodeDecodeError:
            return json.loads(data.decode("cp1252", "replace"))
    except (ValueError, RecursionError) as error:
        problem = f"it is cut short, or is not JSON ({error})"
        raise refusal(source, problem, "Export it again as GeoJSON") from None


def _fields(features: list[Any], source: str) -> dict[str, list[str]]:
    rows = [it if isinstance(it := each.get("properties"), dict) else {} for each in features]
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) * len(rows) > _MOST_CELLS:
        raise too_large(source, f"{_MOST_CELLS:,} features times fields")
    return {name: [as_text(row.get(name)) for row in rows] for name in names}


def _crs(content: dict[str, Any]) -> str | None:
    match content.get("crs"):
        case None:
            return None
        case {"properties": {"name": str(name)}} | str(name):
            return name
        case {"properties": {"code": code}}:
            return f"EPSG:{code}"
        case other:
            return str(other)
