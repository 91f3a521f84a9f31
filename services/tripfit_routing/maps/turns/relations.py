"""Reads the restriction relations of an OpenStreetMap file, and tells which bind a car."""

import re
from collections import Counter
from typing import Any, NamedTuple

import osmium

from tripfit_routing.maps.car_rules import Tags
from tripfit_routing.maps.osm_versions import Deleted, Versions
from tripfit_routing.maps.turns.restrictions import Unused

_CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")
_KEYS = (*(f"restriction:{mode}" for mode in _CAR_MODES), "restriction")  # The first decides.


class Relation(NamedTuple):
    """A rule such as "no_left_turn", and the ids of its members. It has a via node or via ways."""

    rule: str
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


def read_relations(
    file: osmium.io.File, deleted: Deleted
) -> tuple[list[Relation], Counter[Unused]]:
    """Return the restrictions that bind a car, and a count of the others."""
    versions, unused = Versions(deleted), Counter[Unused]()
    read: dict[int, Relation | Unused] = {}
    relation: Any
    try:
        for relation in osmium.FileProcessor(file, osmium.osm.RELATION):
            number = versions.add(relation)  # Any relation may be a restriction's newer version.
            if relation.tags.get("type", "").partition(":")[0] == "restriction":
                read[number] = _relation(relation)
    except (RuntimeError, ValueError):  # osmium cannot go on. The roads are still of use.
        unused[Unused.UNREADABLE] += 1
    is_current = versions.are_current()
    found = [it if is_current[number] else Unused.REPLACED for number, it in read.items()]
    unused.update(it for it in found if isinstance(it, Unused))
    return [it for it in found if isinstance(it, Relation)], unused


def _relation(relation: Any) -> Relation | Unused:  # noqa: ANN401 - osmium's relation
    rule = _rule({key: value.strip().lower() for key, value in relation.tags})
    if isinstance(rule, Unused):
        return rule
    members = dict.fromkeys((it.role.strip().lower(), it.type, it.ref) for it in relation.members)
    from_ways, via_nodes, via_ways, to_ways = (
        [ref for role, kind, ref in members if (role, kind) == wanted]
        for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    )
    if not (from_ways and to_ways and len(via_nodes) + bool(via_ways) == 1):
        return Unused.BAD_MEMBERS
    return Relation(rule, from_ways, next(iter(via_nodes), None), via_ways, to_ways)


def _rule(tags: Tags) -> str | Unused:
    exempt = re.split(r"[;,\s]+", tags.get("except", ""))
    if tags["type"] not in _KEYS or any(mode in exempt for mode in _CAR_MODES):
        return Unused.NOT_FOR_CARS
    rule = next((tags[key] for key in _KEYS if key in tags), "")
    is_conditional = not rule and any(f"{key}:conditional" in tags for key in _KEYS)
    if is_conditional or "@" in rule or rule.endswith("_on_red"):
        return Unused.CONDITIONAL
    if rule == "none" or (not rule and any(key.startswith("restriction:") for key in tags)):
        return Unused.NOT_FOR_CARS
    return rule if rule.startswith(("no_", "only_")) else Unused.UNKNOWN_KIND
