"""What every source of names is read into."""

import re
from collections.abc import Callable
from typing import Literal, TypeAlias

from msgspec import Struct

from tripfit.messages import MOST_NAME_CHARS
from tripfit.messages.places import PlaceKind

IsServed: TypeAlias = Callable[[float, float], bool]  # Whether a van comes to a lat and lon.

_GAPS = re.compile(r"[\s\x00-\x1f\x7f]+")


class Spot(Struct, frozen=True, gc=False, array_like=True):
    """A stop, an address or a named place."""

    kind: PlaceKind
    name: str
    lat: float
    lon: float
    category: str = ""  # Such as "pharmacy".
    address: str = ""
    locality: str = ""
    aliases: str = ""  # Other words that it goes by.


class Way(Struct, frozen=True, gc=False, array_like=True):
    """A stretch of a named street."""

    name: str
    lat: list[float]
    lon: list[float]
    boardable: bool = True
    aliases: str = ""


class Landmark(Struct, frozen=True, gc=False, array_like=True):
    """A sign that what lies within reach of a point belongs to a town, or to a quarter of one."""

    locality: str
    lat: float
    lon: float
    reach_m: float
    kind: Literal["settlement", "quarter", "mention"]  # A mention is in an address or on a sign.


class Names(Struct, frozen=True):
    """All that a map calls by a name."""

    spots: list[Spot] = []
    ways: list[Way] = []
    landmarks: list[Landmark] = []


def tidy(name: str) -> str:
    """Return a name on one line, and short enough for a request to carry."""
    return _GAPS.sub(" ", name).strip()[:MOST_NAME_CHARS]
