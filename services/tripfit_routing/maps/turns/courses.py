"""Follows a restriction's members from node to node, whatever their order and direction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from tripfit_routing.maps.arithmetic import sine_and_cosine
from tripfit_routing.maps.turns.relations import Relation
from tripfit_routing.maps.turns.restrictions import Unused

Course: TypeAlias = tuple[int, ...]  # Node ids: one before the via, the via's, and one after it.

_SLIGHTEST_TURN = 0.1  # As a tangent: about 6 degrees.


class Members(NamedTuple):
    """What a file holds of the ways that restrictions name."""

    nodes: Mapping[int, Sequence[int]]  # By way. A way that is closed to cars has none.
    places: Mapping[int, tuple[float, float]]  # By node.


def courses_of(relation: Relation, members: Members) -> list[Course] | Unused:
    """Return the courses that a restriction names. One bad from or to does not spoil the rest."""
    found = [
        _between(relation, members, from_way, to_way)
        for from_way, to_way in product(relation.from_ways, relation.to_ways)
    ]
    return [course for it in found if isinstance(it, list) for course in it] or found[0]


def _between(
    relation: Relation, members: Members, from_way: int, to_way: int
) -> list[Course] | Unused:
    ways = from_way, *relation.via_ways, to_way
    if not all(way in members.nodes for way in ways):
        return Unused.MISSING
    first, *middle, last = nodes = [members.nodes[way] for way in ways]
    if not all(nodes):
        return Unused.CLOSED
    vias = _joined(middle) if relation.via_node is None else [(relation.via_node,)]
    courses = [
        (before, *via, after)
        for via in vias
        for before, after in product(_beside(first, via[0]), _beside(last, via[-1]))
    ]
    if not courses:
        return Unused.APART
    if not all(node in members.places for course in courses for node in course):
        return Unused.MISSING
    if relation.rule.startswith("only_") and relation.rule != "only_u_turn":
        courses = [it for it in courses if not _turns_round(it)]  # A slip, and a costly one.
    if from_way == to_way and relation.rule.endswith("u_turn") and not middle:
        courses = [it for it in courses if _turns_round(it)]
    elif courses[1:]:  # A way goes on past the via, so only the rule tells which side is meant.
        courses = [it for it in courses if _looks_like(relation.rule, it, members)]
    return courses or Unused.UNCLEAR


def _joined(ways: list[Sequence[int]]) -> list[Course]:
    """Return the line that the ways make end to end, in both directions, or nothing."""
    leaving = defaultdict(list)
    for way in ways:
        leaving[way[0]].append(way)
        leaving[way[-1]].append(way[::-1])
    line = [node for node, found in leaving.items() if len(found) == 1][:1]
    for _ in ways:
        onward = [it for it in leaving[line[-1]] if [*it[1:2]] != line[-2:-1]] if line else []
        if len(onward) != 1:
            return []
        line.extend(onward[0][1:])
    return [tuple(line), tuple(reversed(line))]


def _beside(way: Sequence[int], node: int) -> list[int]:
    """Return a node's neighbours on a way. If the way ends there, only its ends count."""
    places = [i for i, it in enumerate(way) if it == node]
    ends = [i for i in places if i in {0, len(way) - 1}]
    return [way[j] for i in ends or places for j in (i - 1, i + 1) if 0 <= j < len(way)]


def _turns_round(course: Course) -> bool:
    return any(a == b for a, b in zip(course, course[2:], strict=False))


def _looks_like(rule: str, course: Course, members: Members) -> bool:
    (east, north), (on_east, on_north) = (_heading(it, members) for it in (course[:2], course[-2:]))
    ahead, left = east * on_east + north * on_north, east * on_north - north * on_east
    return {
        "left_turn": left > _SLIGHTEST_TURN * abs(ahead),
        "right_turn": -left > _SLIGHTEST_TURN * abs(ahead),
        "straight_on": ahead > abs(left),
        "u_turn": -ahead > abs(left),
        "entry": True,
        "exit": True,
    }.get(rule.partition("_")[2], False)


def _heading(step: Course, members: Members) -> tuple[float, float]:
    (lat, lon), (end_lat, end_lon) = (members.places[node] for node in step)
    return (end_lon - lon) * sine_and_cosine(lat)[1], end_lat - lat
