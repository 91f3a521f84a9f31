"""What a speeds file holds. docs/speeds.md defines each part."""

from dataclasses import dataclass
from typing import NamedTuple

VERSION = 1
DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
HOURS_PER_DAY = 24
LEAST_FACTOR, MOST_FACTOR = 0.01, 10.0
LEAST_KMH, MOST_KMH = 0.1, 300.0


class Kind(NamedTuple):
    """A further factor for the roads to which the map gives this speed."""

    map_kmh: float
    factor: float


class Zone(NamedTuple):
    """A box, in degrees, whose factor takes the place of the overall one."""

    south: float
    west: float
    north: float
    east: float
    factor: float


class Road(NamedTuple):
    """One direction of a stretch of road.

    It has a speed, not a factor, so that a later change to the map's speed is not counted twice.
    """

    line: list[list[float]]  # Latitude and longitude, in driving order.
    kmh: float
    map_kmh: float | None = None  # Tells it from a road of another kind in the same place.


@dataclass(frozen=True, slots=True, kw_only=True)
class Speeds:
    """Speeds by place, which each hour's factor then multiplies."""

    timezone: str | None
    hours: tuple[float, ...]  # From Monday 00:00.
    factor: float = 1.0
    kinds: tuple[Kind, ...] = ()
    zones: tuple[Zone, ...] = ()
    roads: tuple[Road, ...] = ()
