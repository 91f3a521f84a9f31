"""Finds where an OpenStreetMap file's nodes are now, and which of them are barriers."""

from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import osmium
from osmium.filter import KeyFilter

from tripfit.arrays import Floats, Int64s
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.osm_versions import Deleted, Versions

_STEPS_PER_DEGREE = 1e7
_INDEX_ROW = np.dtype([("id", "i8"), ("x", "i4"), ("y", "i4")])  # As osmium writes it.

_Blocks: TypeAlias = Callable[[car_rules.Tags], bool]


class Nodes(NamedTuple):
    """Nodes in the order of their ids, at osmium's whole-number coordinates."""

    rows: np.ndarray
    barriers: set[int]

    def places(self, ids: Int64s) -> tuple[Floats, Floats]:
        """Return latitudes and longitudes. A node that is missing has the latitude NaN."""
        if not len(self.rows):
            return np.full(len(ids), np.nan), np.full(len(ids), np.nan)
        found = self.rows[np.searchsorted(self.rows["id"], ids, side="right") - 1]
        lat, lon = found["y"] / _STEPS_PER_DEGREE, found["x"] / _STEPS_PER_DEGREE
        is_known = (found["id"] == ids) & (np.abs(lat) <= MAX_LAT) & (np.abs(lon) <= MAX_LON)
        return np.where(is_known, lat, np.nan), lon


def read_nodes(
    file: osmium.io.File,
    wanted: Int64s,
    deleted: Deleted,
    scratch: Path,
    blocks: _Blocks = car_rules.blocks_cars,
) -> Nodes:
    """Return the nodes that exist now, or at least those of them that are `wanted`."""
    # osmium's index is many times quicker than Python, but knows nothing of versions, and skips the
    # negative ids that an editor gives to what is not yet uploaded.
    if not deleted and (wanted > 0).all():
        nodes = _indexed(file, scratch / "nodes", blocks)
        if np.diff(nodes.rows["id"]).all():
            return nodes
    return _one_by_one(file, deleted, blocks)


def _indexed(file: osmium.io.File, path: Path, blocks: _Blocks) -> Nodes:
    # In a file, the index can be read as an array, which shows whether an id is repeated.
    index = osmium.index.create_map(f"sparse_file_array,{path}")
    nodes = osmium.FileProcessor(file, osmium.osm.NODE)
    nodes.with_filter(osmium.NodeLocationsForWays(index)).with_filter(KeyFilter("barrier"))
    barriers = {node.id for node in nodes if _is_barrier(node, blocks)}
    rows = np.fromfile(path, _INDEX_ROW, count=index.used_memory() // _INDEX_ROW.itemsize)
    return Nodes(_by_id(rows), barriers)


def _one_by_one(file: osmium.io.File, deleted: Deleted, blocks: _Blocks) -> Nodes:
    versions, xs, ys, blocking = Versions(deleted), array("i"), array("i"), []
    node: Any
    for node in osmium.FileProcessor(file, osmium.osm.NODE):
        number, location = versions.add(node), node.location
        xs.append(location.x)
        ys.append(location.y)
        if _is_barrier(node, blocks):
            blocking.append(number)
    rows = np.rec.fromarrays([versions.ids, xs, ys], dtype=_INDEX_ROW).view(np.ndarray)
    is_current = versions.are_current()
    barriers = rows["id"][blocking][is_current[blocking]]
    return Nodes(_by_id(rows[is_current]), set(barriers.tolist()))


def _by_id(rows: np.ndarray) -> np.ndarray:
    ids = rows["id"]
    return rows if (ids[:-1] <= ids[1:]).all() else rows[np.argsort(ids, kind="stable")]


def _is_barrier(node: Any, blocks: _Blocks) -> bool:  # noqa: ANN401 - osmium's node
    return "barrier" in node.tags and blocks(dict(node.tags))
