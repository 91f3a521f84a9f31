"""What OpenStreetMap's tags mean for a car. Every reader of such data applies these rules."""

from collections.abc import Mapping
from typing import TypeAlias

Tags: TypeAlias = Mapping[str, str]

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
OTHER_KEYS = ("highway", "area", "service", "junction", "tunnel", "motorroad")

_OPEN = {"yes", "permissive", "designated", "destination", "customers"}
_CLOSED = {
    *("no", "private", "permit", "restricted", "residents", "delivery", "agricultural"),
    *("forestry", "emergency", "military", "psv", "bus"),
}
_MINOR_SERVICES = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access"}
_FIXED_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "planter", "chain", "fence", "wall", "debris"),
    *("cycle_barrier", "bus_trap", "sump_buster", "stile", "turnstile", "kissing_gate"),
}


def closed_because(tags: Tags) -> str | None:
    """Return why a car cannot use a way, or None if it can."""
    if "highway" not in tags:
        return "that are not roads"
    if tags["highway"] not in DEFAULT_KMH or tags.get("area") == "yes":
        return "not built for cars (paths, tracks, squares)"
    if _admits_cars(tags) is False:
        return "private or closed to cars"
    if tags["highway"] == "service" and tags.get("service") in _MINOR_SERVICES:
        return "that are driveways or parking aisles"
    if _one_way(tags) == "reversible":
        return "whose direction changes with the hour"
    return None


def directions(tags: Tags) -> tuple[bool, bool]:
    """Return whether a car may drive a way forward, and whether backward."""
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


def blocks_cars(node_tags: Tags) -> bool:
    """Tell whether a node is a barrier that a car cannot pass. A gate is open unless tagged."""
    if "barrier" not in node_tags:
        return False
    admits = _admits_cars(node_tags)
    return node_tags["barrier"] in _FIXED_BARRIERS if admits is None else not admits


def _admits_cars(tags: Tags) -> bool | None:
    for key in ACCESS_KEYS:
        if key in tags:
            values = {value.strip().lower() for value in tags[key].split(";")}
            if values & (_OPEN | _CLOSED):
                return bool(values & _OPEN)
    return None


def _one_way(tags: Tags) -> str | None:
    return next((tags[key].strip().lower() for key in ONE_WAY_KEYS if key in tags), None)
