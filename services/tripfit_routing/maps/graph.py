"""Reads a networkx graph, as osmnx makes one or with travel times of its own."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from tripfit.errors import InputError
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.arithmetic import sine_and_cosine
from tripfit_routing.maps.graph_keys import unused_attributes
from tripfit_routing.maps.graph_values import (
    NODE_KEYS,
    TIME_KEYS,
    WAY_KEYS,
    Attributes,
    Coordinates,
    LatLon,
    number,
    shown,
    tag_sets,
    texts,
)
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.roads import RoadList, speed_kmh
from tripfit_routing.maps.segments import MAX_EDGE_MS, Segments, straight_m

_MOST_STRETCH = 10.0


class _Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    data: Attributes

    def __str__(self) -> str:
        return f"the edge from {self.tail!r} to {self.head!r}"


def read_graph(graph: nx.Graph[Any], name: str) -> Reading:
    """Apply the car rules, unless the graph has travel times and no OpenStreetMap classes."""
    coordinates = Coordinates(graph.graph.get("crs"), name)
    places = {node: coordinates.of_node(node, data) for node, data in graph.nodes(data=True)}
    edges = list(_directed_edges(graph))
    has_classes = any("highway" in edge.data for edge in edges)
    is_timed = not has_classes and any(key in edge.data for edge in edges for key in TIME_KEYS)
    remark = unused_attributes(graph, is_timed=is_timed)
    if is_timed:
        return Reading(segments=_timed_segments(places, edges, name), as_given=True, remark=remark)

    roads = RoadList("edges")
    points = {
        node: roads.point(("node", node), *places[node], is_barrier=_blocks_cars(data))
        for node, data in graph.nodes(data=True)
    }
    for edge in edges:
        data = edge.data if has_classes else {**edge.data, "highway": "road"}
        tags = tag_sets(data, WAY_KEYS)
        if reason := _closed_because(data, tags):
            roads.note_dropped(reason)
            continue
        line = coordinates.of_line(data.get("geometry"), str(edge))
        course = _course(places[edge.tail], line, places[edge.head])
        ends = points[edge.tail], points[edge.head]
        # The two directions of a road are separate edges, which must share their bends.
        bends = [roads.point((*sorted(ends), bend), *bend) for bend in course[1:-1]]
        _add_edge(roads, [ends[0], *bends, ends[1]], data, tags, _stretch(data, course))
    return replace(roads.finish(), remark=remark)


def _directed_edges(graph: nx.Graph[Any]) -> Iterator[_Edge]:
    """Yield an edge for each direction that the graph offers."""
    for u, v, data in graph.edges(data=True):
        if graph.is_directed() and not _is_whole_way(data):
            yield _Edge(u, v, data)
            continue
        # When osmnx drops a graph's directions, it records them in `from` and `to`.
        tail, head = (v, u) if str(data.get("from")) == str(v) else (u, v)
        tags = tag_sets(data, WAY_KEYS)[0]
        if graph.is_directed() and tags.get("oneway") in {"-1", "reverse"}:
            tail, head = head, tail  # osmnx turned the way round, but left the tag.
        forward, backward = car_rules.directions(tags)
        if forward:
            yield _Edge(tail, head, {**data, "reversed": False})
        if backward:
            yield _Edge(head, tail, {**data, "reversed": True})


def _is_whole_way(data: Attributes) -> bool:
    """Tell whether osmnx made this edge with `all_oneway`: once, whatever its directions."""
    return "reversed" in data and not {"True", "False"} & set(texts(data.get("oneway")))


def _closed_because(data: Attributes, tags: list[dict[str, str]]) -> str | None:
    if reason := next(filter(None, map(car_rules.closed_because, tags)), None):
        return reason
    # An edge that was merged from several ways may run along some, and against others.
    going: set[car_rules.Direction] = {
        "backward" if it == "True" else "forward" for it in texts(data.get("reversed")) or [""]
    }
    is_open = all(car_rules.has_access(each, direction) for each in tags for direction in going)
    return None if is_open else "private or closed to cars"


def _blocks_cars(data: Attributes) -> bool:
    return "barrier" in data and car_rules.blocks_cars(tag_sets(data, NODE_KEYS)[0])


def _course(start: LatLon, line: list[LatLon], end: LatLon) -> list[LatLon]:
    """Return an edge's points in driving order, whichever way its geometry was drawn."""
    is_reversed = line and math.dist(line[0], start) > math.dist(line[-1], start)
    return [start, *(line[-2:0:-1] if is_reversed else line[1:-1]), end]


def _stretch(data: Attributes, course: list[LatLon]) -> float:
    """Return how much longer an edge is than it is drawn, for graphs that lost their bends."""
    if course[2:]:
        return 1.0
    (lat, lon), (end_lat, end_lon) = course
    north, east = end_lat - lat, (end_lon - lon) * sine_and_cosine(lat)[1]
    drawn_m = math.radians(math.sqrt(north * north + east * east)) * EARTH_RADIUS_M
    stretch = number(data.get("length")) / max(drawn_m, 1.0)
    return stretch if 1 < stretch <= _MOST_STRETCH else 1.0


def _add_edge(
    roads: RoadList, points: list[int], data: Attributes, tags: list[dict[str, str]], stretch: float
) -> None:
    is_backward = texts(data.get("reversed")) == ["True"]
    if is_backward and texts(data.get("oneway")) == ["False"]:
        # osmnx writes False where the tag is missing, even on a motorway.
        untagged = [{k: v for k, v in each.items() if k != "oneway"} for each in tags]
        if not all(car_rules.directions(each)[1] for each in untagged):
            roads.note_dropped("that go the wrong way along a motorway or roundabout")
            return
    roads.note_speed(tags[0])
    speeds = [speed_kmh(each, "backward" if is_backward else "forward") for each in tags]
    # As if each held for an equal length. `sum` rounds differently from one Python to the next.
    kmh = len(speeds) / math.fsum(1 / speed for speed in speeds)
    height = max(map(car_rules.height, tags))
    if texts(data.get("osmid"))[1:]:
        # One short tunnel or bridge among merged ways must not close kilometres of road to riders.
        height = min(height, car_rules.Height.RAISED)
        tags = [{**each, "tunnel": "no"} for each in tags]
    boardable = any(map(car_rules.is_boardable, tags))
    roads.add(points, kmh=kmh, boardable=boardable, height=height, stretch=stretch)


def _timed_segments(places: dict[Hashable, LatLon], edges: list[_Edge], name: str) -> Segments:
    numbers = {node: i for i, node in enumerate(places)}
    lat, lon = np.array(list(places.values())).T.copy()
    tail = np.array([numbers[edge.tail] for edge in edges])
    head = np.array([numbers[edge.head] for edge in edges])
    given_m = np.array([number(e.data.get("length_m", e.data.get("length"))) for e in edges])
    is_given = np.isfinite(given_m) & (given_m >= 0)
    return Segments(
        lat=lat,
        lon=lon,
        tail=tail,
        head=head,
        time_ms=np.array([_time_ms(edge, name) for edge in edges]),
        length_m=np.where(is_given, given_m, straight_m(lat, lon, tail, head)),
        boardable=np.ones(len(edges), dtype=np.bool_),
    )


def _time_ms(edge: _Edge, name: str) -> float:
    value = next((edge.data[key] for key in TIME_KEYS if key in edge.data), None)
    time_ms = number(value) * 1000
    if not 0 <= time_ms <= MAX_EDGE_MS:
        msg = f"{name}: {edge} has the travel time {shown(value)}. Give seconds, from 0 to one day."
        raise InputError(msg)
    return time_ms
