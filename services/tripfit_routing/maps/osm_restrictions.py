"""Joins an OpenStreetMap file's restrictions to the roads that were read from it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

import numpy as np

from tripfit_routing.maps.osm_nodes import Nodes
from tripfit_routing.maps.roads import RoadList
from tripfit_routing.maps.turns.courses import Members, courses_of
from tripfit_routing.maps.turns.relations import Relation
from tripfit_routing.maps.turns.restrictions import Restriction, Restrictions, Unused


def member_ways(relations: list[Relation]) -> set[int]:
    """Return the ids of the ways that restrictions name."""
    return {way for it in relations for way in (*it.from_ways, *it.via_ways, *it.to_ways)}


def restrictions_on(
    roads: RoadList,
    relations: list[Relation],
    unused: Counter[Unused],
    ways: Mapping[int, Sequence[int]],
    nodes: Nodes,
) -> Restrictions:
    """Restate relations by the points of `roads`, given the nodes of their member ways."""
    ids = np.array([node for way in ways.values() for node in way], np.int64)
    lat, lon = nodes.places(ids)
    known = ~np.isnan(lat)
    places = zip(lat[known].tolist(), lon[known].tolist(), strict=True)
    without_stutters = {way: [node for node, _ in groupby(refs)] for way, refs in ways.items()}
    members = Members(without_stutters, dict(zip(ids[known].tolist(), places, strict=True)))
    restrictions = Restrictions([], unused.copy())
    for relation in relations:
        courses = courses_of(relation, members)
        if isinstance(courses, Unused):
            restrictions.unused[courses] += 1
        else:
            steps = [[roads.step(*pair) for pair in pairwise(course)] for course in courses]
            restrictions.found.append(Restriction(steps, relation.rule.startswith("only_")))
    return restrictions
