"""Reads the ways that a person may take from an OpenStreetMap file."""

from array import array
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from tripfit.geo import to_xyz_m
from tripfit_routing.maps.footways import rules
from tripfit_routing.maps.imported import damaged
from tripfit_routing.maps.osm_nodes import read_nodes
from tripfit_routing.maps.osm_versions import Versions, deleted_in_xml
from tripfit_routing.network import Footways


def read_osm_footways(path: Path, osmium_format: str, *, name: Path, scratch: Path) -> Footways:
    """Return them as they are drawn, from a file that messages call `name`."""
    try:
        return _read(path, osmium_format, scratch)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise damaged(name, error) from error


def _read(path: Path, osmium_format: str, scratch: Path) -> Footways:
    file = osmium.io.File(str(path.absolute()), osmium_format)
    deleted = {} if osmium_format == "pbf" else deleted_in_xml(path)
    versions, refs, ways = Versions(deleted.get("way", set())), array("q"), []
    way: Any
    for way in osmium.FileProcessor(file, osmium.osm.WAY):
        number = versions.add(way)
        if way.tags.get("highway") in rules.KINDS:
            tags = {k: it for k, it in islice(way.tags, len(way.tags)) if k in rules.KEYS}
            if rules.is_walkable(tags):
                nodes = way.nodes
                refs.extend(nodes[k].ref for k in range(len(nodes)))
                ways.append((number, len(nodes), rules.is_open(tags), rules.has_steps(tags)))
    numbers, counts, is_open, has_steps = np.array(ways, np.int64).reshape(-1, 4).T
    ids, points = np.unique(np.array(refs, np.int64), return_inverse=True)
    found = read_nodes(file, ids, deleted.get("node", set()), scratch, rules.blocks_people)
    lat, lon = found.places(ids)
    can_pass = ~np.isnan(lat) & ~np.isin(ids, list(found.barriers))

    way_of = np.repeat(np.arange(len(counts)), counts)
    ends = np.column_stack([points[:-1], points[1:]]).astype(np.int32)
    kept = (way_of[:-1] == way_of[1:]) & can_pass[ends].all(axis=1) & (ends[:, 0] != ends[:, 1])
    kept &= versions.are_current()[numbers[way_of[1:]]]
    ends, way_of, xyz_m = ends[kept], way_of[1:][kept], to_xyz_m(lat, lon)
    length_m = np.linalg.norm(xyz_m[ends[:, 0]] - xyz_m[ends[:, 1]], axis=1)
    return Footways(lat, lon, ends, length_m, is_open[way_of] > 0, has_steps[way_of] > 0)
