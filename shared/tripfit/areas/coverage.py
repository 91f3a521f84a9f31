"""Where and when a service runs. docs/service-areas.md describes the file."""

import re
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import msgspec
import shapely
from msgspec import Struct

from tripfit.areas.opening_hours import OpeningHours, parse_opening_hours
from tripfit.areas.polygons import IN_DEGREES, Rings, polygons_of, united
from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit.times import MS_PER_S, check_timezone, to_datetime

# WGS 84, and the datums within about two metres of it: ETRS89, NAD83, GDA94 and GDA2020.
_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|7844)\b")
_SPELLINGS = {"openinghours": "opening_hours", "openingho": "opening_hours", "timezone": "timezone"}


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
    """Read a GeoJSON file. Its polygons together are the service area."""
    polygons: list[shapely.Polygon] = []
    stated = []
    place = str(path)
    try:
        features = _features(_content(path))
        for number, feature in enumerate(features, start=1):
            place = f"{path}, feature {number}" if len(features) > 1 else place
            polygons += polygons_of(feature.get("geometry"))
            stated.append(_properties(feature))
            _check_same(stated[0], stated[-1])
        place = str(path)
        return Coverage(polygons=united(_some(polygons)), **stated[0])
    except InputError as error:
        msg = f"{place}: {error}"
        raise InputError(msg) from error


def _content(path: Path) -> Any:  # noqa: ANN401 - any JSON
    try:
        data = path.read_bytes()
        encoding = "utf-16" if data[:2] in {b"\xff\xfe", b"\xfe\xff"} else "utf-8-sig"
        # Only names can be in another encoding, and they are not used.
        return msgspec.json.decode(data.decode(encoding, errors="replace"))
    except OSError as error:
        msg = f"{error.strerror}. Give the path of a GeoJSON file."
        raise InputError(msg) from error
    except (msgspec.DecodeError, RecursionError) as error:
        msg = f"It is not JSON ({error}). Export the service area as GeoJSON."
        raise InputError(msg) from error


def _features(content: Any) -> list[dict[str, Any]]:  # noqa: ANN401
    match content:
        case {"crs": {"properties": {"name": str(name)}}} if not _DEGREES.search(name):
            msg = f"Its coordinates are in {name!r}. {IN_DEGREES}."
        case {"type": "FeatureCollection", "features": [*features]}:
            # Properties beside the features hold for all of them.
            usual = _properties(content)
            return [it | {"properties": usual | _properties(it)} for it in map(_feature, features)]
        case {"type": str()}:
            return [_feature(content)]
        case _:
            msg = "It is not GeoJSON. Give a Polygon, a Feature or a FeatureCollection."
    raise InputError(msg)


def _feature(member: object) -> dict[str, Any]:
    if not isinstance(member, dict):
        return {}
    return member if "geometry" in member else member | {"geometry": member}


def _properties(member: dict[str, Any]) -> dict[str, str]:
    """Find the hours and the zone however they are spelt, lest a slip mean "always open"."""
    properties = member.get("properties")
    found = {}
    for key, value in (member | (properties if isinstance(properties, dict) else {})).items():
        name = _SPELLINGS.get(re.sub(r"[\W_]", "", key.lower()))
        if name and not isinstance(value, str | None):
            msg = f"{name} is {value!r:.60}. Give it as one text, in quotes."
            raise InputError(msg)
        if name and value:
            found[name] = value.strip()
    return found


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
