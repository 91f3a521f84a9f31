"""Tells the parts of one street or place from others of the same name."""

from collections.abc import Hashable, Iterable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tripfit.arrays import Floats, Int64s
from tripfit.geo import to_xyz_m

_CELLS_PER_GAP = 4


def numbered(keys: Iterable[Hashable]) -> Int64s:
    """Return a number for each key, the same for equal keys."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(it, len(numbers)) for it in keys], np.int64)


def clusters(name: Int64s, lat: Floats, lon: Floats, gap_m: float) -> Int64s:
    """Give points one number if they have one name, and steps of about `gap_m` join them."""
    if not len(name):
        return name
    # Points in one cell count once, which bounds the pairs. The name is a fourth dimension.
    cells = np.round(to_xyz_m(lat, lon) * _CELLS_PER_GAP / gap_m)
    points = np.column_stack([name * 2.0 * _CELLS_PER_GAP, cells + 0.0])
    _, first, cell = np.unique(points.view("V32"), return_index=True, return_inverse=True)
    pairs = KDTree(points[first]).query_pairs(_CELLS_PER_GAP, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (len(first), len(first)))
    return connected_components(links, directed=False)[1][cell.ravel()].astype(np.int64)


def members(cluster: Int64s) -> list[Int64s]:
    """Return the points of each cluster."""
    order = np.argsort(cluster, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(cluster[order])) + 1) if len(order) else []
