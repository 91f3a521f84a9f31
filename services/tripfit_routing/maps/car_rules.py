"""What OpenStreetMap's tags mean for a car. Every reader of such data applies these rules."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Literal, TypeAlias

Tags: TypeAlias = Mapping[str, str]
Direction: TypeAlias = Literal["forward", "backward"]

# The classes of road that a car may use, and its speed where no limit is mapped.
DEFAULT_KMH = {
    "motorway": 110.0,
    "motorway_link": 60.0,
    "trunk": 80.0,
    "trunk_link": 50.0,
    "primary": 60.0,
    "primary_link": 40.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 40.0,
    "tertiary_link": 30.0,
    "unclassified": 30.0,
    "residential": 30.0,
    "road": 30.0,
    "service": 15.0,
    "living_street": 10.0,
}

ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The first one present decides.
ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
DIRECTIONS: tuple[Direction, Direction] = ("forward", "backward")
_ACCESS_KEYS_GOING = {
    direction: tuple(it for key in ACCESS_KEYS for it in (f"{key}:{direction}", key))
    for direction in DIRECTIONS
}
_IMPASSABLE = {"smoothness": "impassable", "status": "impassable", "impassable": "yes"}
OTHER_KEYS = (
    *("highway", "area", "service", "junction", "tunnel", "motorroad", "bridge", "layer"),
    *(f"{key}:{direction}" for key in ACCESS_KEYS for direction in DIRECTIONS),
    *_IMPASSABLE,
)
BARRIER_KEYS = ("barrier", "locked", "kerb")

_OPEN = {"yes", "permissive", "designated", "destination", "customers"}
_CLOSED = {
    *("no", "private", "permit", "restricted", "residents", "delivery", "agricultural"),
    *("forestry", "emergency", "military", "psv", "bus"),
}
_MINOR_SERVICES = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access"}
# Mappers name hundreds of things that stop a car, and only a few that let it through.
_PASSABLE_BARRIERS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate"),
    *("hampshire_gate", "toll_booth", "border_control", "checkpoint", "sally_port", "entrance"),
    *("cattle_grid", "height_restrictor", "arch", "coupure", "spikes", "kerb", "no", "none"),
}


class Height(IntEnum):
    """How far above its surroundings a road is known to be."""

    GROUND = 0
    RAISED = 1  # Above what it crosses, but perhaps on the ground elsewhere.
    BRIDGE = 2


def closed_because(tags: Tags) -> str | None:
    """Return why a car cannot use a way, or None if it can."""
    if "highway" not in tags:
        return "that are not roads"
    if tags["highway"] not in DEFAULT_KMH or tags.get("area") == "yes":
        return "not built for cars (paths, tracks, squares)"
    if not any(open_directions(tags)):
        return "private or closed to cars"
    if not _IMPASSABLE.items().isdisjoint(tags.items()):
        return "that are impassable"
    if tags["highway"] == "service" and tags.get("service") in _MINOR_SERVICES:
        return "that are driveways or parking aisles"
    return "whose direction changes with the hour" if _one_way(tags) == "reversible" else None


def open_directions(tags: Tags) -> tuple[bool, bool]:
    """Return whether a car may drive a way forward, and whether backward."""
    forward, backward = directions(tags)
    return forward and has_access(tags, "forward"), backward and has_access(tags, "backward")


def has_access(tags: Tags, direction: Direction) -> bool:
    """Tell whether the access tags let a car go in one direction along a way."""
    return _admits_cars(tags, _ACCESS_KEYS_GOING[direction]) is not False


def directions(tags: Tags) -> tuple[bool, bool]:
    """Return whether the one-way rules let a car go forward, and whether backward."""
    one_way = _one_way(tags)
    if one_way in {"-1", "reverse"}:
        return False, True
    if one_way in {"no", "false", "0", "alternating"}:
        return True, True
    is_one_way = (
        one_way in {"yes", "true", "1"}
        or tags.get("junction") in {"roundabout", "circular"}
        or tags.get("highway") in {"motorway", "motorway_link"}
    )
    return True, not is_one_way


def is_boardable(tags: Tags) -> bool:
    """Tell whether a vehicle may stop for a rider: not on a motorway, nor under the ground."""
    return not (
        tags.get("highway") in {"motorway", "motorway_link"}
        or tags.get("motorroad") == "yes"
        or tags.get("tunnel", "no") not in {"no", "building_passage"}
    )


def height(tags: Tags) -> Height:
    """Tell whether a way is a bridge, or else on a layer above the ground."""
    if tags.get("bridge", "no") not in {"no", "culvert", "low_water_crossing"}:
        return Height.BRIDGE
    layer = tags.get("layer", "").strip().removeprefix("+")
    return Height.RAISED if "1" <= layer[:1] <= "9" else Height.GROUND


def blocks_cars(node_tags: Tags) -> bool:
    """Tell whether a node is a barrier that a car cannot pass. A gate is open unless tagged."""
    if "barrier" not in node_tags:
        return False
    if node_tags.get("locked") == "yes":
        return True
    if (admits := _admits_cars(node_tags, ACCESS_KEYS)) is not None:
        return not admits
    kinds = tag_values(node_tags["barrier"])
    return not kinds <= _PASSABLE_BARRIERS or (
        "kerb" in kinds and node_tags.get("kerb") == "raised"
    )


def tag_values(text: str) -> set[str]:
    """Return the values of a tag, which may list several."""
    return {value.strip().lower() for value in text.split(";")}


def _admits_cars(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    for key in keys:
        if key in tags:
            values = tag_values(tags[key])
            if values & (_OPEN | _CLOSED):
                return bool(values & _OPEN)
    return None


def _one_way(tags: Tags) -> str | None:
    return next((tags[key].strip().lower() for key in ONE_WAY_KEYS if key in tags), None)
