"""Reads a speeds file, and refuses one that could be misread."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.times import check_timezone
from tripfit_routing.maps.speeds.hours import read_hours
from tripfit_routing.maps.speeds.model import VERSION, Kind, Road, Speeds, Zone
from tripfit_routing.maps.speeds.values import degrees, entries, factor, kmh, refusal, shown

_Item = TypeVar("_Item")

_KEYS = ("version", "note", "timezone", "hours", "factor", "kinds", "zones", "roads")
_MOST_BYTES = 200_000_000
_PAIR = 2
_EXAMPLE = '{"version": 1, "timezone": "Europe/Berlin", "hours": {"Mo-Fr 07-09": 0.5}}'


def read_speeds(path: Path) -> tuple[Speeds, str]:
    """Return what the file says, and a hash of that which its layout and note do not change."""
    try:
        speeds = _speeds(_document(path))
    except InputError as error:
        msg = f"{path}: {error}"
        raise InputError(msg) from None
    said = json.dumps([getattr(speeds, key) for key in _KEYS if hasattr(speeds, key)])
    return speeds, hashlib.sha256(said.encode()).hexdigest()[:32]


def _document(path: Path) -> object:
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        msg = f"the speeds file cannot be read ({error.strerror or error}). Check the path."
        raise InputError(msg) from None
    if len(content) > _MOST_BYTES:
        msg = f"the file is over the limit of {_MOST_BYTES // 10**6} MB. Give a speeds file."
        raise InputError(msg)
    # Only the note may hold anything but ASCII, so a legacy encoding does no harm.
    text = content.decode(json.detect_encoding(content), errors="replace")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        there = shown(text[error.pos : error.pos + 20]) if text[error.pos :] else "its end"
        problem = f"line {error.lineno}, column {error.colno} is not JSON, at {there}"
    except (ValueError, RecursionError):
        problem = "the file has too long a number, or is nested too deeply"
    msg = f"{problem}. Write it like {_EXAMPLE}, with no comments and no comma before a bracket."
    raise InputError(msg)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        msg = f"the key {shown(key)} is given twice. Keep one."
        raise InputError(msg)
    return found


def _speeds(document: object) -> Speeds:
    if isinstance(document, dict) and "version" in document:
        _check_version(document["version"])  # A newer file's keys are no slips.
    given = entries("the file", document, (), _KEYS)
    if "version" not in given:
        msg = f'the file has no "version". Add "version": {VERSION}.'
        raise InputError(msg)
    speeds = Speeds(
        timezone=_timezone(given),
        hours=read_hours(given.get("hours", {})),
        factor=factor("factor", given.get("factor", 1)),
        kinds=_listed(given, "kinds", _kind),
        zones=_listed(given, "zones", _zone),
        roads=_listed(given, "roads", _road),
    )
    for map_kmh, count in Counter(kind.map_kmh for kind in speeds.kinds).items():
        if count > 1:
            msg = f"kinds has the map_kmh {map_kmh:g} more than once. Keep one."
            raise InputError(msg)
    return speeds


def _check_version(version: object) -> None:
    if type(version) in (int, float) and version == VERSION:
        return
    is_newer = isinstance(version, int | float) and version > VERSION
    newer = f"This tripfit reads version {VERSION}. Upgrade it, or calibrate again with this one"
    msg = f"version is {shown(version)}. {newer if is_newer else f'Write the number {VERSION}'}."
    raise InputError(msg)


def _timezone(given: dict[str, Any]) -> str | None:
    if "hours" in given and "timezone" not in given:
        msg = (
            'the file has hours and no "timezone". Add one like "America/New_York", or null if it '
            "is only for trips whose times have no zone."
        )
        raise InputError(msg)
    if (name := given.get("timezone")) is None:
        return None
    check_timezone("timezone", name if isinstance(name, str) else shown(name))
    return str(name)


def _listed(
    given: dict[str, Any], key: str, read: Callable[[str, object], _Item]
) -> tuple[_Item, ...]:
    if not isinstance(items := given.get(key, []), list):
        raise refusal(key, items, "Give a list in square brackets")
    return tuple(read(f"{key}, number {at}", item) for at, item in enumerate(items, 1))


def _kind(place: str, item: object) -> Kind:
    given = entries(place, item, Kind._fields)
    return Kind(
        kmh(f"{place}: map_kmh", given["map_kmh"]), factor(f"{place}: factor", given["factor"])
    )


def _zone(place: str, item: object) -> Zone:
    given = entries(place, item, Zone._fields)
    south, north = (degrees(f"{place}: {it}", given[it], MAX_LAT) for it in ("south", "north"))
    west, east = (degrees(f"{place}: {it}", given[it], MAX_LON) for it in ("west", "east"))
    for low, high in (("south", "north"), ("west", "east")):
        if given[low] >= given[high]:
            where = f"{place}: {low}"
            raise refusal(where, given[low], f"Make it less than {high}, which is {given[high]}")
    return Zone(south, west, north, east, factor(f"{place}: factor", given["factor"]))


def _road(place: str, item: object) -> Road:
    given = entries(place, item, ("line", "kmh"), ("map_kmh",))
    map_kmh = kmh(f"{place}: map_kmh", given["map_kmh"]) if "map_kmh" in given else None
    return Road(_line(f"{place}: line", given["line"]), kmh(f"{place}: kmh", given["kmh"]), map_kmh)


def _line(place: str, line: object) -> list[list[float]]:
    if not (isinstance(line, list) and len(line) >= _PAIR and all(map(_is_point, line))):
        remedy = "Give two or more points, each as [latitude, longitude] in degrees"
        raise refusal(place, line, remedy)
    return [[float(lat), float(lon)] for lat, lon in line]


def _is_point(point: object) -> bool:
    if not isinstance(point, list) or len(point) != _PAIR:
        return False
    lat, lon = point
    return {type(lat), type(lon)} <= {int, float} and abs(lat) <= MAX_LAT and abs(lon) <= MAX_LON
