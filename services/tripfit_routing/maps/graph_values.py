"""Reads a graph's attributes, which are objects in Python but text once saved as GraphML."""

import math
import re
from ast import literal_eval
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit_routing.maps.car_rules import ACCESS_KEYS, BARRIER_KEYS, ONE_WAY_KEYS, OTHER_KEYS
from tripfit_routing.maps.speed_limits import SPEED_KEYS

Attributes: TypeAlias = Mapping[str, Any]
LatLon: TypeAlias = tuple[float, float]

WAY_KEYS = (*ACCESS_KEYS, *ONE_WAY_KEYS, *OTHER_KEYS, *SPEED_KEYS)
NODE_KEYS = (*BARRIER_KEYS, *ACCESS_KEYS)
TIME_KEYS = ("travel_time_s", "travel_time")

_NOT_A_LITERAL = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError, OverflowError)
_OSM_DECIMALS = 7
_PROJECTION_NOISE_DEGREES = 1e-12


def texts(value: object) -> list[str]:
    """Return an attribute's values: several if osmnx merged ways, none if it is blank."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(*_NOT_A_LITERAL):
            value = literal_eval(value)
    values = value if isinstance(value, list | tuple) else [value]
    return [text for text in map(str, values) if text not in {"", "None", "nan"}]


def tag_sets(data: Attributes, keys: tuple[str, ...]) -> list[dict[str, str]]:
    """Return one or more sets of plain tags that between them hold every value in `data`."""
    found = {key: values for key in keys if key in data and (values := texts(data[key]))}
    count = max(map(len, found.values()), default=1)
    return [{key: values[i % len(values)] for key, values in found.items()} for i in range(count)]


def number(value: object) -> float:
    """Return an attribute as a number, or NaN if it is none."""
    try:
        return float(str(value))
    except ValueError:
        return math.nan


def shown(value: object) -> str:
    """Return an attribute as a message quotes it: short, and on one line."""
    text = str(value)[:40]
    return text if text.isprintable() else repr(text)


class Coordinates:
    """Turns a graph's x and y, which may be projected, into latitude and longitude."""

    def __init__(self, crs: object, name: str) -> None:
        self._name = name
        self._unproject = _unprojection(str(crs or ""), name)

    def of_node(self, node: object, data: Attributes) -> LatLon:
        """Return where a node is."""
        if "x" in data or "y" in data:
            return self._place(data.get("x"), data.get("y"), f"node {node!r}")
        return self._checked(data.get("lon"), data.get("lat"), f"node {node!r}")

    def of_line(self, geometry: object, owner: str) -> list[LatLon]:
        """Return the points of a shapely line, or of its well-known text."""
        text = "".join(texts(geometry)).strip()
        if not text:
            return []
        line = re.fullmatch(r"LINESTRING(?: Z)? ?\(([^()]*)\)", text, flags=re.IGNORECASE)
        pairs = [pair.split() for pair in line[1].split(",")] if line else [[]]
        if not all(pair[1:] for pair in pairs):
            msg = f"{self._name}: {owner} has the geometry {text[:40]!r}. Give a LINESTRING."
            raise InputError(msg)
        return [self._place(pair[0], pair[1], owner) for pair in pairs]

    def _place(self, x: object, y: object, owner: str) -> LatLon:
        if self._unproject:
            x, y = map(_as_mapped, self._unproject(number(x), number(y)))
        return self._checked(x, y, owner)

    def _checked(self, x: object, y: object, owner: str) -> LatLon:
        lat, lon = number(y), number(x)
        if not (abs(lat) <= MAX_LAT and abs(lon) <= MAX_LON):
            msg = (
                f"{self._name}: {owner} is at x={shown(x)}, y={shown(y)}. "
                "Give x as longitude and y as latitude, or set the graph's crs."
            )
            raise InputError(msg)
        return lat, lon


def _as_mapped(degrees: float) -> float:
    """Restore a coordinate of OpenStreetMap's, whose last bits a projection leaves to chance."""
    mapped = round(degrees, _OSM_DECIMALS)
    return mapped if abs(mapped - degrees) < _PROJECTION_NOISE_DEGREES else degrees


def _unprojection(crs: str, name: str) -> Callable[[float, float], tuple[float, float]] | None:
    if not crs or re.search(r"epsg:4326|proj=longlat", crs, flags=re.IGNORECASE):
        return None
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        source = literal_eval(crs) if crs.startswith("{") else crs  # Old osmnx wrote a dict.
        return Transformer.from_crs(source, "EPSG:4326", always_xy=True).transform
    except (ProjError, *_NOT_A_LITERAL) as error:
        msg = f"{name}: the crs {crs[:60]!r} is unknown. Give an EPSG code, such as 'epsg:4326'."
        raise InputError(msg) from error
