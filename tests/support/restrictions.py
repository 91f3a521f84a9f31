"""Finds forbidden turns in a route from its geometry alone. It shares no code with tripfit.

It knows the well-formed restrictions: those whose ways meet end to end.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations
from typing import NamedTuple

import osmium

NEAR_M = 0.05
CAR = ("motorcar", "motor_vehicle", "vehicle")
ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential"}
ROADS |= {"service", "living_street", "road"}


class Rule(NamedTuple):
    relation: int
    is_only: bool
    line: list  # From the point before the via to the point after it, in metres.


class Restrictions:
    """The turn restrictions of an OpenStreetMap file that bind a car."""

    def __init__(self, path):
        relations = list(_relations(path))
        ways = _ways(
            path, {ref for *_, members in relations for _, kind, ref in members if kind == "w"}
        )
        places = _places(path, {node for nodes, _ in ways.values() for node in nodes})
        self._cos = math.cos(math.radians(next(iter(places.values()), (0, 0))[0]))
        self._near = defaultdict(list)
        self.relations = set()
        for relation, is_only, members in relations:
            for nodes in _lines(members, ways):
                if all(node in places for node in nodes):
                    self._add(Rule(relation, is_only, [self._flat(places[it]) for it in nodes]))

    def broken_by(self, points):
        """Return the id of each relation broken by a drive through (lat, lon), bends included."""
        route = []
        for point in map(self._flat, points):
            if not route or math.dist(point, route[-1]) > NEAR_M:
                route.append(point)
        broken = []
        for i in range(1, len(route)):
            rules = [
                rule
                for rule in self._near.get(tuple(map(round, route[i])), ())
                if math.dist(route[i], rule.line[1]) <= NEAR_M
                and _is_on(route[i - 1], *rule.line[:2])
            ]
            follows = [(rule, _follows(route[i:], rule.line[1:])) for rule in rules]
            broken += [rule.relation for rule, does in follows if does and not rule.is_only]
            if all(does is False for rule, does in follows if rule.is_only):
                broken += [rule.relation for rule in rules if rule.is_only]
        return broken

    def _add(self, rule):
        self.relations.add(rule.relation)
        x, y = rule.line[1]
        for cell in {(round(x + a), round(y + b)) for a in (-0.1, 0.1) for b in (-0.1, 0.1)}:
            self._near[cell].append(rule)

    def _flat(self, point):
        return point[1] * self._cos * 111_195, point[0] * 111_195


def _is_on(point, start, end):
    length_m = math.dist(start, end)
    (x, y), (dx, dy) = ((it[0] - start[0], it[1] - start[1]) for it in (point, end))
    is_between = max(math.dist(point, start), math.dist(point, end)) <= length_m + NEAR_M
    return is_between and abs(x * dy - y * dx) <= NEAR_M * length_m


def _follows(route, line):
    """Tell whether a route keeps to a line into its last stretch, or None if it ends too soon."""
    stretch = 0
    for before, point in pairwise(route):
        start, end = line[stretch : stretch + 2]
        if not _is_on(point, start, end) or math.dist(point, end) > math.dist(before, end):
            return False
        if stretch == len(line) - 2:
            return True
        stretch += math.dist(point, end) <= NEAR_M
    return None


def _relations(path):
    for relation in osmium.FileProcessor(str(path), osmium.osm.RELATION):
        tags = dict(relation.tags)
        keys = [*(f"restriction:{mode}" for mode in CAR), "restriction"]
        rule = next((tags[key] for key in keys if key in tags), "")
        is_exempt = any(it.strip() in CAR for it in tags.get("except", "").split(";"))
        binds = rule.startswith(("no_", "only_")) and not rule.endswith("on_red") and not is_exempt
        if tags.get("type") in keys and binds:
            members = [(it.role, it.type, it.ref) for it in relation.members]
            yield relation.id, rule.startswith("only_"), members


def _ways(path, wanted):
    return {
        way.id: ([node.ref for node in way.nodes], dict(way.tags))
        for way in osmium.FileProcessor(str(path), osmium.osm.WAY)
        if way.id in wanted
    }


def _places(path, wanted):
    nodes = osmium.FileProcessor(str(path), osmium.osm.NODE)
    return {node.id: (node.lat, node.lon) for node in nodes if node.id in wanted}


def _drives(nodes, tags):
    """Return a way's nodes in each order in which a car may pass them."""
    access = next((tags[key] for key in (*CAR, "access") if key in tags), "yes")
    if (
        tags.get("highway", "").removesuffix("_link") not in ROADS
        or tags.get("service") in {"driveway", "parking_aisle", "drive-through"}
        or access not in {"yes", "permissive", "designated", "destination", "customers"}
    ):
        return []
    return {"yes": [nodes], "-1": [nodes[::-1]]}.get(tags.get("oneway"), [nodes, nodes[::-1]])


def _lines(members, ways):
    """Yield the nodes of each drive from a from way, over all the via ways, into a to way."""

    def refs(*wanted):
        return [ref for role, kind, ref in members if (role, kind) == wanted]

    def drives(ids):
        return [nodes for way in ids if way in ways for nodes in _drives(*ways[way])]

    for order in permutations(refs("via", "w")):
        lines = [nodes[-2:] for nodes in drives(refs("from", "w"))]
        if not order:
            lines = [line for line in lines if line[-1:] == refs("via", "n")]
        for way in order:
            lines = [line + on[1:] for line in lines for on in drives([way]) if on[0] == line[-1]]
        for line in lines:
            yield from ([*line, on[1]] for on in drives(refs("to", "w")) if on[0] == line[-1])
