"""Reads speed limits in the spellings that OpenStreetMap has."""

import re
from functools import lru_cache
from typing import Literal

from tripfit_routing.maps.car_rules import Tags

SLOWEST_KMH = 5.0
FASTEST_KMH = 130.0

_ZONE_KEYS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed")
SPEED_KEYS = ("maxspeed:forward", "maxspeed:backward", "maxspeed", *_ZONE_KEYS)

_KMH_PER_MPH = 1.609344
_KMH_PER_UNIT = {"mph": _KMH_PER_MPH, "knots": 1.852}
_MPH_COUNTRIES = {"gb", "uk", "us"}
_MISTYPED_ABOVE_KMH = 200.0
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|knots|km/h|kmh|kph|kmph)?")
_ZONE = re.compile(r"(?:([a-z]{2})(?:-\w+)?:)?(?:zone[:_ ]?)?(.+)")

_NAMED_KMH = {
    "none": FASTEST_KMH,
    "walk": 7.0,
    "living_street": 10.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 100.0,
    "motorway": FASTEST_KMH,
    "nsl_restricted": 30 * _KMH_PER_MPH,
    "nsl_single": 60 * _KMH_PER_MPH,
    "nsl_dual": 70 * _KMH_PER_MPH,
}
# Where a country's limit differs from the usual one above.
_NATIONAL_KMH = {
    "urban": {"ru": 60.0, "by": 60.0, "us": 25 * _KMH_PER_MPH},
    "rural": {"at": 100.0, "de": 100.0, "se": 70.0}
    | dict.fromkeys(("ch", "dk", "fi", "fr", "nl", "no"), 80.0),
    "motorway": {"ru": 110.0, "se": 110.0, "no": 110.0}
    | dict.fromkeys(("be", "ch", "es", "fi", "pt"), 120.0)
    | dict.fromkeys(("gb", "uk"), 70 * _KMH_PER_MPH),
}


def limit_kmh(tags: Tags, direction: Literal["forward", "backward"]) -> float | None:
    """Return the limit in one direction of a way, or None if no tag gives a believable one."""
    for key in (f"maxspeed:{direction}", "maxspeed", *_ZONE_KEYS):
        if key in tags and (kmh := _lowest_kmh(tags[key])):
            return min(max(kmh, SLOWEST_KMH), FASTEST_KMH)
    return None


@lru_cache(maxsize=1024)
def _lowest_kmh(text: str) -> float | None:
    parts = [part.strip() for part in re.split(r"[;|]|,(?= |\d\d)", text.lower())]
    unit = "mph" if parts[-1].endswith("mph") else ""  # "20;30 mph" means both in mph.
    limits = (_kmh(part, unit) for part in parts)
    return min((kmh for kmh in limits if 0 < kmh <= _MISTYPED_ABOVE_KMH), default=None)


def _kmh(text: str, unit: str) -> float:
    """Read "50", "25 mph", "walk", "DE:urban" or "DE:zone:30". Anything else gives 0."""
    zone = _ZONE.fullmatch(text)
    if zone is None:
        return 0.0
    country, limit = zone.groups()
    if number := _NUMBER.fullmatch(limit):
        unit = number[2] or ("mph" if country in _MPH_COUNTRIES else unit)
        return float(number[1].replace(",", ".")) * _KMH_PER_UNIT.get(unit, 1.0)
    return _NATIONAL_KMH.get(limit, {}).get(country, _NAMED_KMH.get(limit, 0.0))
