"""The names in an OpenStreetMap file: of nodes, of ways, and of areas made of several ways."""

import math
from array import array
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.filter import IdFilter, KeyFilter

from tripfit.arrays import Floats
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.imported import damaged
from tripfit_routing.maps.osm_nodes import read_nodes
from tripfit_routing.maps.osm_versions import Deleted, deleted_in_xml
from tripfit_routing.places.names import Names, Way
from tripfit_routing.places.sources import osm_tags
from tripfit_routing.places.sources.osm_tags import Tags

_CORNERS = 6  # So many of an outline's nodes are enough to find its middle.


class _Drawn(NamedTuple):
    """A street or an outline, with its part of the list of nodes."""

    tags: Tags
    nodes: slice


def read_osm_names(path: Path, osmium_format: str, *, name: Path, scratch: Path) -> Names:
    """Return the names in a file that messages call `name`."""
    try:
        return _read(path, osmium_format, scratch)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise damaged(name, error) from error


def _read(path: Path, osmium_format: str, scratch: Path) -> Names:
    file = osmium.io.File(str(path.absolute()), osmium_format)
    deleted = {} if osmium_format == "pbf" else deleted_in_xml(path)
    gone_nodes, gone_ways, gone_areas = (
        deleted.get(it, set()) for it in ("node", "way", "relation")
    )
    names, refs = Names(), array("q")
    for tags, lat, lon in _named_nodes(file, gone_nodes):
        _add_point(names, tags, lat, lon)
    drawn = [*_named_ways(file, gone_ways, refs), *_named_areas(file, gone_areas, refs)]
    ids = np.array(refs, np.int64)
    lats, lons = read_nodes(file, ids, gone_nodes, scratch).places(ids)
    for tags, nodes in drawn:
        if "highway" in tags and osm_tags.street_name(tags):
            names.ways.extend(_stretches(tags, lats[nodes], lons[nodes]))
        elif known := _known(lats[nodes], lons[nodes]):
            _add_point(
                names, tags, *(round(sum(it) / len(it), 7) for it in zip(*known, strict=True))
            )
    return names


def _add_point(names: Names, tags: Tags, lat: float, lon: float) -> None:
    names.spots.extend(osm_tags.spots(tags, lat, lon))
    if landmark := osm_tags.landmark(tags, lat, lon):
        names.landmarks.append(landmark)


def _known(lats: Floats, lons: Floats) -> list[tuple[float, float]]:
    return [it for it in zip(lats.tolist(), lons.tolist(), strict=True) if not math.isnan(it[0])]


def _stretches(tags: Tags, lats: Floats, lons: Floats) -> Iterator[Way]:
    """Yield a street, in parts if the file lacks some of its nodes."""
    name, aliases = osm_tags.street_name(tags), osm_tags.aliases(tags, "ref")
    start = 0
    for is_missing, run in groupby(np.isnan(lats).tolist()):
        part = slice(start, start := start + len([*run]))
        if not is_missing:
            lat, lon = lats[part].tolist(), lons[part].tolist()
            yield Way(name, lat, lon, car_rules.is_boardable(tags), aliases)


def _named(file: osmium.io.File, kind: Any, deleted: Deleted) -> Iterator[tuple[Any, Tags]]:  # noqa: ANN401
    """Yield the objects of one kind that may have a name, each valid only until the next."""
    item: Any
    for item in osmium.FileProcessor(file, kind).with_filter(KeyFilter(*osm_tags.SIGN_KEYS)):
        if item.visible and not (deleted and (item.id, item.version) in deleted):
            tags = islice(item.tags, len(item.tags))  # Running off the end is slow.
            yield item, {key: value for key, value in tags if key in osm_tags.USED_KEYS}


def _named_nodes(file: osmium.io.File, deleted: Deleted) -> list[tuple[Tags, float, float]]:
    found = {  # By id, so that a later version replaces an earlier one.
        node.id: (tags, at.lat, at.lon)
        for node, tags in _named(file, osmium.osm.NODE, deleted)
        if (at := node.location).valid()
    }
    return [*found.values()]


def _named_ways(file: osmium.io.File, deleted: Deleted, refs: "array[int]") -> list[_Drawn]:
    found = {}
    for way, tags in _named(file, osmium.osm.WAY, deleted):
        start = len(refs)
        if osm_tags.street_name(tags):
            nodes = way.nodes
            refs.extend(nodes[k].ref for k in range(len(nodes)))
        elif osm_tags.is_spot(tags):
            refs.extend(_corners(way))
        found[way.id] = _Drawn(tags, slice(start, len(refs)))
    return [*found.values()]


def _named_areas(file: osmium.io.File, deleted: Deleted, refs: "array[int]") -> list[_Drawn]:
    areas = {
        area.id: (tags, [it.ref for it in area.members if it.type == "w" and it.role != "inner"])
        for area, tags in _named(file, osmium.osm.RELATION, deleted)
        if tags.get("type") == "multipolygon" and osm_tags.is_spot(tags)
    }
    # osmium's filter takes no negative ids, which an editor gives to what is not yet uploaded.
    if not (wanted := [way for _, ways in areas.values() for way in ways if way > 0]):
        return []
    outlines = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(IdFilter(wanted))
    corners, found = {way.id: _corners(way) for way in outlines}, []
    for tags, ways in areas.values():
        start = len(refs)
        refs.extend(ref for way in ways for ref in corners.get(way, ()))
        tags.pop("highway", None)  # Its corners are not a street's course.
        found.append(_Drawn(tags, slice(start, len(refs))))
    return found


def _corners(way: Any) -> list[int]:  # noqa: ANN401 - osmium's way
    nodes = way.nodes
    count = len(nodes)
    count -= count > 1 and way.is_closed()
    return [nodes[k].ref for k in range(0, count, 1 + count // _CORNERS)]
