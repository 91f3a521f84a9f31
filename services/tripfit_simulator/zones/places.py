"""The places that a zone offers, and drawing a trip's two ends from them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tripfit.arrays import Floats, Int64s
from tripfit.gis.layer import Shapes
from tripfit_routing.network import RoadNetwork

_SCATTERED_IN_ALL, _FEWEST_SCATTERED, _MOST_SCATTERED = 2_000_000, 20, 1000
_THROWS = 20
_DECIMALS = 6  # A decimetre.


class Places(NamedTuple):
    """Zone `z` has the rows `start[z] : start[z + 1]` of `lon_lat`, which may be none."""

    start: Int64s
    lon_lat: Floats

    @classmethod
    def of(cls, each: Sequence[Floats]) -> Self:
        """Gather each zone's rows of longitude and latitude."""
        start = np.cumsum([0, *map(len, each)])
        return cls(start, np.concatenate([np.empty((0, 2)), *each]))

    @classmethod
    def within(cls, shapes: Shapes, network: RoadNetwork | None) -> Self:
        """Find where one can board in each zone. With no map, that is anywhere."""
        if network is None:
            count = np.clip(_SCATTERED_IN_ALL // len(shapes), _FEWEST_SCATTERED, _MOST_SCATTERED)
            rng = np.random.default_rng(0)  # As a map's places are, they are the same in any draw.
            each = [_scattered(shape, count, rng) for shape in shapes]
        else:
            stops = np.unique(np.column_stack([network.lon, network.lat])[network.stops()], axis=0)
            tree = shapely.STRtree(np.asarray(shapely.points(stops)))
            each = [stops[np.sort(tree.query(shape, "intersects"))] for shape in shapes]
        for zone in np.flatnonzero(shapely.get_dimensions(shapes) == 0):
            each[zone] = shapely.get_coordinates(shapes[zone])  # A run snaps it, as any point.
        return cls.of(each)

    def counts(self) -> Int64s:
        """Return how many places each zone has."""
        return np.diff(self.start)

    def draw(self, zones: Int64s, rng: np.random.Generator) -> Floats:
        """Return [trip, end, longitude and latitude] for the zones in [trip, end].

        Within one zone the two ends differ, if they can.
        """
        counts, within = self.counts()[zones], zones[:, 0] == zones[:, 1]
        chosen = rng.integers(counts)
        others = counts[within, 1]
        chosen[within, 1] = (chosen[within, 0] + rng.integers(1, others.clip(min=2))) % others
        return np.asarray(self.lon_lat[self.start[zones] + chosen])


def _scattered(shape: BaseGeometry | None, count: int, rng: np.random.Generator) -> Floats:
    """Return points spread evenly over a shape, or one on a sliver that they all miss."""
    if shape is None or shape.is_empty:
        return np.empty((0, 2))
    parts = shapely.get_parts(shape)  # Islands may lie far apart.
    shapely.prepare(parts)
    boxes = shapely.bounds(parts).reshape(-1, 2, 2)
    areas = np.ptp(boxes, axis=1).prod(axis=1)
    points = np.empty((0, 2))
    for _ in range(_THROWS if areas.any() else 0):
        part = rng.choice(len(parts), 2 * count, p=areas / areas.sum())
        thrown = rng.uniform(boxes[part, 0], boxes[part, 1]).round(_DECIMALS)
        points = np.concatenate([points, thrown[shapely.contains_xy(parts[part], thrown)]])
        if len(points) >= count:
            break
    return points[:count] if len(points) else shapely.get_coordinates(shape.point_on_surface())
