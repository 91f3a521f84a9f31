"""A turn restriction between a map's points, and the reasons for which one is left out."""

from collections import Counter
from enum import StrEnum
from typing import NamedTuple, TypeAlias

Step: TypeAlias = tuple[int, int]  # From one point to the next.


class Restriction(NamedTuple):
    """Courses that a car may not drive, or with `is_only`, must follow from their first step."""

    courses: list[list[Step]]
    is_only: bool


class Unused(StrEnum):
    """Why a restriction is left out, in words that follow "turn restrictions"."""

    REPLACED = "deleted, or replaced by a newer version"
    NOT_FOR_CARS = "that do not bind a car"
    CONDITIONAL = "that hold only at times, or at a red light"
    UNKNOWN_KIND = "of no known kind"
    BAD_MEMBERS = "without a proper from, via and to"
    MISSING = "whose roads are not in the file"
    CLOSED = "on roads that are closed to cars"
    APART = "whose roads do not meet"
    UNCLEAR = "that do not tell which turn is meant"
    UNDRIVABLE = "against a one-way road, or through a barrier"
    CUT_OFF = "on roads that are cut off"
    BETWEEN_NODES = "on turning round between two nodes, where no vehicle does"
    UNREADABLE = "that cannot be read, and perhaps others with them"


class Restrictions(NamedTuple):
    """The restrictions that a file gave, and a count of those that it could not."""

    found: list[Restriction]
    unused: Counter[Unused]
