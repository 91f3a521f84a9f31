"""Chooses a file's layer, and reads it into degrees."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import shapely

from tripfit.gis.crs import is_on_earth, to_degrees
from tripfit.gis.files import GIVE_ONE, Format, datasets_at, file_and_layer, format_of
from tripfit.gis.geojson import read_geojson
from tripfit.gis.layer import Kind, Layer, refusal
from tripfit.tables.source import listed

_WORDS = {"Point": "points", "LineString": "lines", "Polygon": "polygons"}
_ANY = "Unknown"  # GDAL's word for a layer that may hold any kind.


class _Found(NamedTuple):
    file: Path
    name: str
    geometry: str


def read_layer(path: Path, *kinds: Kind) -> Layer:
    """Read the layer that has shapes of these kinds, of which the first is preferred.

    `path` is a file, a zip archive or a shapefile's folder. It may end in :LAYER.
    """
    file, asked = file_and_layer(path.expanduser())
    source = str(path)
    try:
        with datasets_at(file) as datasets:
            found = _choose(
                [it for each in datasets for it in _layers(each, source)], asked, kinds, file
            )
            if (kind := format_of(found.file)) == "GeoJSON":
                layer, crs = read_geojson(found.file, source)
            else:
                from tripfit.gis.gdal import read_with_gdal

                layer, crs = read_with_gdal(found.file, found.name, source)
    except OSError as error:
        problem = f"it cannot be read ({error.strerror or error})"
        raise refusal(source, problem, "Check the path") from None
    if not any(len(layer.parts(it)[0]) for it in kinds):
        wanted = " or ".join(_WORDS[it] for it in kinds)
        raise refusal(source, f"it has no {wanted}", f"Give a layer of {wanted}")
    xy = shapely.get_coordinates(layer.shapes)
    if kind == "GeoJSON" and not crs and is_on_earth(xy).all():
        crs = "EPSG:4326"
    if not crs or "undefined" in crs[:40].lower():
        raise layer.error(*_without_a_system(kind, found.name))
    flat = shapely.force_2d(layer.shapes)
    return replace(layer, shapes=shapely.set_coordinates(flat, to_degrees(xy, crs, source)))


def _layers(file: Path, source: str) -> list[_Found]:
    if format_of(file) == "GeoJSON":
        return [_Found(file, file.stem, _ANY)]
    from tripfit.gis.gdal import layers_in

    return [_Found(file, *it) for it in layers_in(file, source).items()]


def _choose(layers: list[_Found], asked: str | None, kinds: Sequence[Kind], file: Path) -> _Found:
    if not layers:
        raise refusal(file, "it holds no shapes that tripfit can read", GIVE_ONE)
    if asked is None:
        by_kind = (
            [it for it in layers if kind in it.geometry or it.geometry == _ANY] for kind in kinds
        )
        fitting = next(filter(None, by_kind), layers)
        problem = "it has several layers"
    else:
        fitting = [it for it in layers if it.name.lower() == asked.lower()]
        problem = f"it has no layer {asked!r}"
    if len(fitting) != 1:
        names = [it.name for it in fitting or layers]
        raise refusal(file, problem, f"Pick one of {listed(names)}, as in {file}:{names[0]}")
    return fitting[0]


def _without_a_system(kind: Format | None, name: str) -> tuple[str, str]:
    problem = "it names no coordinate system"
    if kind == "shapefile":
        return (
            problem,
            f"Add its {name}.prj, or write the code, such as EPSG:27700, in a file so named",
        )
    if kind == "GeoJSON":
        problem += ", and is not in degrees with the longitude first"
        return problem, 'Export it in WGS 84, or add a member like "crs": "EPSG:27700"'
    return problem, "Assign it one in your GIS, and save it again"
