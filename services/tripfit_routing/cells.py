"""A grid of cells, for finding the pieces of road around a point.

Space is turned so that z points up from the map, and pieces are filed under the (x, y) cells that
they touch. Flattening brings no two points further apart, so the cells around a point miss nothing,
anywhere on the globe. Only cells that hold something are stored.
"""

import math

import numpy as np

from tripfit.arrays import Floats, Int64s, Rows
from tripfit.geo import EARTH_RADIUS_M, to_xyz_m
from tripfit.jit import inlined
from tripfit_routing.maps.lines import places_in_runs

CELL_M = 80.0
# Cells are counted from a corner of the Earth's outline, so that none is negative.
CELLS_ACROSS = int(2 * EARTH_RADIUS_M / CELL_M) + 1


def axes_at(lat: float, lon: float) -> Floats:
    """Return the directions east, north and up at a place."""
    up = to_xyz_m(lat, lon) / EARTH_RADIUS_M
    east = to_xyz_m(0, lon + 90) / EARTH_RADIUS_M
    return np.array([east, np.cross(up, east), up])


def file_by_cell(pieces: Rows) -> tuple[Int64s, Rows]:
    """Return sorted cell numbers and their pieces, with a piece in each cell of its box."""
    left, width = _cells_spanned(pieces["x"], pieces["dx"])
    bottom, height = _cells_spanned(pieces["y"], pieces["dy"])
    piece, place = places_in_runs(width * height)
    up, across = np.divmod(place, width[piece])
    cells = (bottom[piece] + up) * CELLS_ACROSS + left[piece] + across
    order = np.argsort(cells, kind="stable")
    return cells[order], pieces.take(piece[order])


def _cells_spanned(start_m: Floats, step_m: Floats) -> tuple[Int64s, Int64s]:
    ends = ((np.array([start_m, start_m + step_m]) + EARTH_RADIUS_M) / CELL_M).astype(np.int64)
    return ends.min(axis=0), np.abs(ends[1] - ends[0]) + 1


@inlined
def turned(axes: Floats, phi: float, lam: float) -> tuple[float, float, float]:
    """Return the point at a latitude and longitude in radians, along these axes."""
    x = EARTH_RADIUS_M * math.cos(phi) * math.cos(lam)
    y = EARTH_RADIUS_M * math.cos(phi) * math.sin(lam)
    z = EARTH_RADIUS_M * math.sin(phi)
    return (
        axes[0, 0] * x + axes[0, 1] * y + axes[0, 2] * z,
        axes[1, 0] * x + axes[1, 1] * y + axes[1, 2] * z,
        axes[2, 0] * x + axes[2, 1] * y + axes[2, 2] * z,
    )


@inlined
def cell_of(metres: float) -> int:
    """Return the row or column that holds a coordinate."""
    return int(min(max((metres + EARTH_RADIUS_M) / CELL_M, 0.0), CELLS_ACROSS - 1.0))


@inlined
def first_at_least(cells: Int64s, cell: int) -> int:
    """Return where a cell's pieces begin, or would."""
    low, count = 0, len(cells)
    while count > 1:  # Written to compile without a branch, which would be mispredicted.
        half = count // 2
        low += half * (cells[low + half - 1] < cell)
        count -= half
    return low + int(cells[low] < cell)
