"""Where and when a service runs. docs/service-areas.md describes the file."""

import re
import warnings
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import msgspec
import numpy as np
import shapely
from msgspec import Struct
from shapely.geometry import mapping

from tripfit.areas.opening_hours import OpeningHours, parse_opening_hours
from tripfit.areas.polygons import Rings, polygons_of, united
from tripfit.areas.properties import Properties
from tripfit.areas.settings_file import read_small_text
from tripfit.arrays import Bools, Floats
from tripfit.errors import InputError, InputWarning
from tripfit.gis import needs_gdal, read_layer
from tripfit.times import MS_PER_S, check_timezone, to_datetime

# WGS 84, and the datums within about two metres of it: ETRS89, NAD83, GDA94 and GDA2020.
_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|7844)\b")
_MOST_MB, _MOST_CORNERS = 32, 1_000_000
_SIMPLIFY = "Simplify its polygons"


class Coverage(Struct, frozen=True, kw_only=True, dict=True):
    """A service area's polygons, and its opening hours if it has any."""

    polygons: tuple[Rings, ...]  # The coordinates of a GeoJSON MultiPolygon.
    opening_hours: str | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        if self.timezone is not None:
            check_timezone("timezone", self.timezone)
        if self.hours != OpeningHours() and self.timezone is None:
            msg = 'opening_hours needs a time zone. Add a property like "timezone": "Europe/Rome".'
            raise InputError(msg)

    @cached_property
    def hours(self) -> OpeningHours:
        """The opening hours, read."""
        text = self.opening_hours
        return OpeningHours() if text is None else parse_opening_hours(text)

    @cached_property
    def shape(self) -> shapely.MultiPolygon:
        """The polygons, indexed for many look-ups."""
        shape = shapely.MultiPolygon([(outside, holes) for outside, *holes in self.polygons])
        shapely.prepare(shape)
        return shape

    def contains(self, lat: float, lon: float) -> bool:
        """Say whether a place is inside, or on the border."""
        return bool(shapely.intersects_xy(self.shape, lon, lat))

    def contains_each(self, lat: Floats, lon: Floats) -> Bools:
        """Tell the same of many points."""
        return np.asarray(shapely.intersects_xy(self.shape, lon, lat))

    def is_open(self, time_ms: int, *, local: bool = False) -> bool:
        """Say whether the service is open at a time.

        `local` is for a time that came with no zone, which is the local clock held as if UTC.
        """
        if self.opening_hours is None or self.timezone is None:
            return True
        if local:
            return self.hours.is_open(to_datetime(time_ms))
        clock = datetime.fromtimestamp(time_ms // MS_PER_S, ZoneInfo(self.timezone))
        return self.hours.is_open(clock)

    def check_on_map(self, lat: Floats, lon: Floats) -> None:
        """Refuse a service area that holds none of a map's nodes."""
        if shapely.intersects_xy(self.shape, lon, lat).any():
            return
        remedy = "Give a map and a service area of the same place"
        if shapely.intersects_xy(self.shape, lat, lon).any():
            remedy = "Its coordinates are swapped: put the longitude first"
        msg = (
            f"The service area, at {list(self.polygons[0][0][0])}, holds no junction of the map, "
            f"at [{lon[0]:g}, {lat[0]:g}]. {remedy}."
        )
        raise InputError(msg)


def read_coverage(path: Path) -> Coverage:
    """Read GeoJSON, a shapefile or a GeoPackage. Its polygons together are the service area."""
    polygons: list[shapely.Polygon] = []
    properties, stated = Properties(), []
    place = str(path)
    try:
        features, usual = _features(path, properties)
        for number, feature in enumerate(features, start=1):
            place = f"{path}, feature {number}" if len(features) > 1 else place
            polygons += polygons_of(feature.get("geometry", feature))
            stated.append(usual | properties.of(feature))
            properties.pass_over(feature.get("geometry"))
            _check_same(stated[0], stated[-1])
        place = str(path)
        coverage = Coverage(polygons=united(_some(polygons)), **stated[0])
    except InputError as error:
        # A misspelt property may be the cause, as of a missing time zone.
        msg = f"{place}: {error} {properties.remark()}".strip()
        raise InputError(msg) from error
    if remark := properties.remark():
        warnings.warn(f"{path}: {remark}", InputWarning, stacklevel=2)
    return coverage


def _content(path: Path) -> Any:  # noqa: ANN401 - any JSON
    try:
        # Only names can be in another encoding, and they are not used.
        text = read_small_text(path, most_mb=_MOST_MB, remedy=_SIMPLIFY, errors="replace")
        _check_parts(text)
        return msgspec.json.decode(text)
    except OSError as error:
        msg = f"{error.strerror}. Check the path."
        raise InputError(msg) from error
    except (msgspec.DecodeError, RecursionError) as error:
        msg = f"It is not JSON ({error}). Give GeoJSON, a shapefile or a GeoPackage."
        raise InputError(msg) from error


def _check_parts(text: str) -> None:
    """Bound the lists and objects, each of which takes far more memory than its text."""
    if (count := text.count("[") + text.count("{")) > _MOST_CORNERS:
        msg = f"It has about {count:,} corners, and the limit is {_MOST_CORNERS:,}. {_SIMPLIFY}."
        raise InputError(msg)


def _features(path: Path, properties: Properties) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Return the features, and the properties beside them, which hold for all."""
    if needs_gdal(path):
        return _in_degrees(path), {}
    match content := _content(path):
        case {"crs": {"properties": {"name": str(crs)}} | str(crs)} if not _DEGREES.search(crs):
            return _in_degrees(path), properties.of(content)
        case dict({"type": "FeatureCollection", "features": [*features]}):
            return [it if isinstance(it, dict) else {} for it in features], properties.of(content)
        case dict({"type": str()}):
            return [content], {}
        case _:
            msg = "It is not GeoJSON. Give a Polygon, a Feature or a FeatureCollection."
            raise InputError(msg)


def _in_degrees(path: Path) -> list[dict[str, Any]]:
    """Return the features of any file, as GeoJSON in degrees would have them."""
    try:
        layer = read_layer(path, "Polygon")
    except InputError as error:  # The caller names the file.
        raise InputError(str(error).removeprefix(f"{path}: ")) from error
    if (count := shapely.get_num_coordinates(layer.shapes).sum()) > _MOST_CORNERS:
        msg = f"It has {count:,} corners, and the limit is {_MOST_CORNERS:,}. {_SIMPLIFY}."
        raise InputError(msg)
    fields = {name: texts for name, texts in layer.fields.items() if name != layer.counter}
    return [
        {
            "geometry": shape and mapping(shape),
            "properties": {name: texts[number] for name, texts in fields.items()},
        }
        for number, shape in enumerate(layer.shapes)
    ]


def _check_same(first: dict[str, str], other: dict[str, str]) -> None:
    for name in sorted(first | other):
        if first.get(name) != other.get(name):
            msg = (
                f"{name} is {other.get(name, 'missing')!r}, and {first.get(name, 'missing')!r} in "
                "feature 1. Give all features the same, or make each an area of its own."
            )
            raise InputError(msg)


def _some(polygons: list[shapely.Polygon]) -> list[shapely.Polygon]:
    if not polygons:
        msg = "It has no polygon. Draw at least one."
        raise InputError(msg)
    return polygons
