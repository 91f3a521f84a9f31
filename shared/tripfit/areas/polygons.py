"""Turns GeoJSON geometry into polygons, and refuses what would silently cover the wrong ground."""

import re
from itertools import pairwise
from typing import Any

import msgspec
import shapely
from shapely.geometry.polygon import orient

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON

Ring = tuple[tuple[float, float], ...]  # Longitude first, and closed.
Rings = tuple[Ring, ...]  # A polygon: its outside anticlockwise, then its holes clockwise.

_CORNERS = 3
_AXES = 2


def polygons_of(geometry: Any) -> list[shapely.Polygon]:  # noqa: ANN401 - any JSON
    """Return the parts of a Polygon, a MultiPolygon, or a collection of those."""
    match geometry:
        case {"type": "GeometryCollection", "geometries": [*members]}:
            return [part for member in members for part in polygons_of(member)]
        case {"type": "Polygon"}:
            return [_polygon(geometry.get("coordinates"))]
        case {"type": "MultiPolygon", "coordinates": [*parts]}:
            return [_polygon(part) for part in parts]
        case {"type": "MultiPolygon"}:
            found = "a MultiPolygon with no coordinates"
        case {"type": str(kind)}:
            found = f"of type {kind[:40]!r}"
        case _:
            found = "missing"
    msg = f"The geometry is {found}. Give only Polygons and MultiPolygons."
    raise InputError(msg)


def united(polygons: list[shapely.Polygon]) -> tuple[Rings, ...]:
    """Merge the polygons that overlap or share a border, and wind them as RFC 7946 asks."""
    parts = map(orient, shapely.get_parts(shapely.union_all(polygons).normalize()))
    return tuple(
        tuple(tuple((x, y) for x, y in ring.coords) for ring in (part.exterior, *part.interiors))
        for part in parts
    )


def _polygon(coordinates: object) -> shapely.Polygon:
    try:
        outside, *holes = msgspec.convert(coordinates, list[list[list[float]]])
    except (msgspec.ValidationError, ValueError) as error:
        msg = "The coordinates are not a polygon's. Give a list of rings of [longitude, latitude]."
        raise InputError(msg) from error
    polygon = shapely.Polygon(_ring(outside), [_ring(hole) for hole in holes])
    if not polygon.is_valid:
        fault = re.sub(r"\[(\S+) (\S+)\]", r" at [\1, \2]", shapely.is_valid_reason(polygon))
        msg = f"The polygon is not valid: {fault}. Redraw it there, so that no borders cross."
        raise InputError(msg)
    return polygon


def _ring(positions: list[list[float]]) -> list[tuple[float, float]]:
    corners = [_corner(position) for position in positions]
    if len(set(corners)) < _CORNERS:
        msg = f"A ring has {len(set(corners))} different corners. Give at least {_CORNERS}."
        raise InputError(msg)
    for (west, _), (east, _) in pairwise([*corners, corners[0]]):
        if MAX_LON < abs(east - west) < 2 * MAX_LON:
            msg = f"A border leaps from longitude {west:g} to {east:g}. Cut the polygon at 180."
            raise InputError(msg)
    return corners


def _corner(position: list[float]) -> tuple[float, float]:
    if len(position) < _AXES:
        msg = f"A corner is {position}. Give [longitude, latitude]."
        raise InputError(msg)
    lon, lat = position[:_AXES]  # An elevation may follow.
    if abs(lon) <= MAX_LON and abs(lat) <= MAX_LAT:
        return lon, lat
    if abs(lat) <= MAX_LON and abs(lon) <= MAX_LAT:
        msg = f"The corner {position} has a latitude of {lat:g}. Put the longitude first."
    else:
        msg = f"The corner {position} is not in degrees. Export it in WGS 84 (EPSG:4326)."
    raise InputError(msg)
