"""A map's outline, which trip planners are shown of an area that has no polygon."""

import math

import numpy as np
import shapely
from shapely.affinity import scale, translate

from tripfit.areas.polygons import Rings, united
from tripfit.geo import EARTH_RADIUS_M, MAX_LAT, MAX_LON
from tripfit_routing.network import RoadNetwork

_M_PER_DEGREE = math.radians(EARTH_RADIUS_M)
_GRID_M = 100.0  # Nodes are rounded to this, which bounds the work on a large map.
_CONVEXITY = 0.2  # 1 is the convex hull. Near 0, the outline would run in between the roads.
_PRECISION_DEGREES = 1e-5
_WORLD = shapely.box(-MAX_LON, -MAX_LAT, MAX_LON, MAX_LAT)


def outline(network: RoadNetwork, margin_m: float) -> tuple[Rings, ...]:
    """Return a concave hull that holds every node, with about this margin."""
    lon = np.unwrap(network.lon, period=2 * MAX_LON)  # A map may span the date line.
    east_m = _M_PER_DEGREE * math.cos(math.radians(network.lat.mean()))
    cells = np.unique(np.round((lon * east_m + 1j * network.lat * _M_PER_DEGREE) / _GRID_M))
    points = shapely.MultiPoint(np.column_stack([cells.real, cells.imag]) * _GRID_M)
    hull_m = shapely.concave_hull(points, _CONVEXITY).buffer(max(margin_m, _GRID_M), quad_segs=4)
    hull = scale(hull_m.simplify(_GRID_M / 5), 1 / east_m, 1 / _M_PER_DEGREE, origin=(0, 0))
    pieces = [
        shapely.intersection(translate(hull, turn * MAX_LON), _WORLD, grid_size=_PRECISION_DEGREES)
        for turn in (-2, 0, 2)
    ]
    return united([part for part in shapely.get_parts(pieces) if part.area])
