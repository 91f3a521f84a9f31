"""Reads an OpenStreetMap file, PBF or XML."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter

from tripfit_routing.maps import car_rules
from tripfit_routing.maps.imported import Reading, damaged
from tripfit_routing.maps.roads import RoadList, speed_kmh


def read_osm_file(path: Path, osmium_format: str) -> Reading:
    """Return the roads that a car may use."""
    try:
        return _read(osmium.io.File(str(path.absolute()), osmium_format))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise damaged(path, error) from error


def _read(file: osmium.io.File) -> Reading:
    # Nodes get a pass of their own, because Overpass may write them after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    barriers = {
        node.id
        for node in _scan(file, osmium.osm.NODE, locations, KeyFilter("barrier"))
        if car_rules.blocks_cars(dict(node.tags))
    }
    drafts = _DraftNodes(file)
    roads = RoadList("ways")

    def point_of(node: osmium.osm.NodeRef) -> int | None:
        location = node.location if node.ref >= 0 else drafts.location(node.ref)
        if not location.valid():
            return None
        return roads.point(node.ref, location.lat, location.lon, is_barrier=node.ref in barriers)

    for way in _scan(file, osmium.osm.WAY, KeyFilter("highway"), locations):
        tags = dict(way.tags)
        if reason := car_rules.closed_because(tags):
            roads.note_dropped(reason)
        else:
            _add_way(roads, tags, [point_of(node) for node in way.nodes])
    return roads.finish()


def _add_way(roads: RoadList, tags: car_rules.Tags, points: list[int | None]) -> None:
    roads.note_speed(tags)
    if None in points:
        roads.note_dropped("cut short where the file lacks their nodes")
    forward, backward = car_rules.directions(tags)
    boardable = car_rules.is_boardable(tags)
    # Joining the nodes on either side of a missing one would invent a road.
    for _, group in groupby(points, key=lambda point: point is None):
        run = [point for point in group if point is not None]
        if forward:
            roads.add(run, kmh=speed_kmh(tags, "forward"), boardable=boardable)
        if backward:
            roads.add(run[::-1], kmh=speed_kmh(tags, "backward"), boardable=boardable)


class _DraftNodes:
    """Nodes drawn in an editor and not uploaded. Their ids are negative, which osmium skips."""

    def __init__(self, file: osmium.io.File) -> None:
        self._file = file

    @cached_property
    def _locations(self) -> dict[int, osmium.osm.Location]:
        nodes = _scan(self._file, osmium.osm.NODE)
        return {node.id: node.location for node in nodes if node.id < 0}

    def location(self, node_id: int) -> osmium.osm.Location:
        return self._locations.get(node_id, osmium.osm.Location())


def _scan(
    file: osmium.io.File, kind: osmium.osm.osm_entity_bits, *stages: osmium.BaseHandler
) -> Iterator[Any]:
    processor = osmium.FileProcessor(file, kind)
    for stage in stages:
        processor.with_filter(stage)
    return iter(processor)
