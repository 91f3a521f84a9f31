"""Reads an OpenStreetMap file, PBF or XML."""

import math
from array import array
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import numpy as np
import osmium

from tripfit.errors import InputError
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.graph_values import WAY_KEYS
from tripfit_routing.maps.imported import Reading, damaged
from tripfit_routing.maps.osm_nodes import read_nodes
from tripfit_routing.maps.osm_restrictions import member_ways, restrictions_on
from tripfit_routing.maps.osm_versions import Deleted, Versions, deleted_in_xml
from tripfit_routing.maps.roads import RoadList
from tripfit_routing.maps.turns.relations import read_relations

_MOST_WAY_NODES = 100_000  # OpenStreetMap itself allows 2,000.
_USED_KEYS = {key: key for key in WAY_KEYS}  # So that all ways share one copy of each.


class _Way(NamedTuple):
    """A highway, and either why it is closed, or its tags and its part of the list of nodes."""

    id: int
    number: int
    closed_because: str | None
    tags: car_rules.Tags
    nodes: slice


def read_osm_file(path: Path, osmium_format: str, *, name: Path, scratch: Path) -> Reading:
    """Return the roads that a car may use, from a file that messages call `name`."""
    try:
        return _read(path, osmium_format, scratch)
    except InputError as error:
        msg = f"{name}: {error}"
        raise InputError(msg) from error
    except (RuntimeError, ValueError, ExpatError, osmium.InvalidLocationError) as error:
        raise damaged(name, error) from error


def _read(path: Path, osmium_format: str, scratch: Path) -> Reading:
    file = osmium.io.File(str(path.absolute()), osmium_format)
    deleted = {} if osmium_format == "pbf" else deleted_in_xml(path)
    roads = RoadList("ways")
    # Ways, nodes and relations have a pass each, because a file may hold them in any order.
    highways, refs = _current_highways(file, deleted.get("way", set()), roads)
    ids = np.array(refs, np.int64)
    nodes = read_nodes(file, ids, deleted.get("node", set()), scratch)
    lats, lons = nodes.places(ids)
    for way in (it for it in highways if not it.closed_because):
        places = zip(
            refs[way.nodes], lats[way.nodes].tolist(), lons[way.nodes].tolist(), strict=True
        )
        points = [
            None
            if math.isnan(lat)
            else roads.point(ref, lat, lon, is_barrier=ref in nodes.barriers)
            for ref, lat, lon in places
        ]
        roads.add_way(way.tags, points)
    relations, unused = read_relations(file, deleted.get("relation", set()))
    named = member_ways(relations)
    members = {way.id: refs[way.nodes] for way in highways if way.id in named}
    restrictions = restrictions_on(roads, relations, unused, members, nodes)
    return replace(roads.finish(), restrictions=restrictions)


def _current_highways(
    file: osmium.io.File, deleted: Deleted, roads: RoadList
) -> tuple[list[_Way], "array[int]"]:
    """Return the highways and the ids of the open ones' nodes, and count those left out."""
    versions, highways, refs = Versions(deleted), [], array("q")
    way: Any
    for way in osmium.FileProcessor(file, osmium.osm.WAY):
        number = versions.add(way)  # Any way may be the newer version of a road.
        if (kind := way.tags.get("highway")) is not None:
            tags = _used_tags(way.tags) if kind in car_rules.DEFAULT_KMH else {"highway": kind}
            start = len(refs)
            reason = car_rules.closed_because(tags)
            if not reason:
                refs.extend(_node_ids(way))
            nodes = slice(start, len(refs))
            highways.append(_Way(way.id, number, reason, {} if reason else tags, nodes))
    is_current = versions.are_current()
    for highway in highways:
        if not is_current[highway.number]:
            roads.note_dropped("deleted, or replaced by a newer version")
        elif highway.closed_because:
            roads.note_dropped(highway.closed_because)
    return [it for it in highways if is_current[it.number]], refs


def _used_tags(tags: osmium.osm.TagList) -> car_rules.Tags:
    # To run off the end of the list raises an exception in C++, which costs more than all the rest.
    return {_USED_KEYS[key]: value for key, value in islice(tags, len(tags)) if key in _USED_KEYS}


def _node_ids(way: Any) -> list[int]:  # noqa: ANN401 - osmium's way
    nodes = way.nodes
    if (count := len(nodes)) > _MOST_WAY_NODES:
        msg = f"way {way.id} has {count:,} nodes, and the limit is {_MOST_WAY_NODES:,}. Split it."
        raise InputError(msg)
    return [nodes[i].ref for i in range(count)]
