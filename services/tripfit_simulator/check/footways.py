"""The least that a walk can be, between a point and a node of the map."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from tripfit_routing.network import Footways
from tripfit_simulator.check.places import in_space_m
from tripfit_simulator.check.records import Point

_DOUBT_M, _DOUBT_SHARE = 0.5, 0.02  # Lines that are about as near as the nearest count too.
_MOST_M = 5000.0  # Far more than any walk.


class WalkMeter:
    """A walk goes straight to the nearest open footway, or with none to the door's node."""

    def __init__(self, footways: Footways, reach_m: float) -> None:
        self._footways, self._reach_m = footways, reach_m
        self._xyz_m = in_space_m(np.column_stack([footways.lat, footways.lon])).tolist()
        self._next: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for (a, b), length_m in zip(
            footways.ends.tolist(), footways.length_m.tolist(), strict=True
        ):
            self._next[a].append((b, length_m))
            self._next[b].append((a, length_m))

    def least_m(self, walks: Sequence[tuple[Point, int, int]]) -> list[float]:
        """Measure each walk, given its point, the door's node and the vehicle's. It may be inf."""
        starts = self._starts([point for point, _, _ in walks])
        points_m = in_space_m([point for point, _, _ in walks]).tolist()
        return [
            self._search(node, point_m, ends or {door})
            for (_, door, node), point_m, ends in zip(walks, points_m, starts, strict=True)
        ]

    def _starts(self, points: list[Point]) -> list[set[int]]:
        """Return the ends of the lines that each walk may begin on."""
        footways, found = self._footways, [set[int]() for _ in points]
        ends = footways.ends[footways.is_open]
        if len(ends) and points:
            lines = shapely.linestrings(
                self._flat_m(np.column_stack([footways.lat, footways.lon]))[ends]
            )
            tree, asked = (
                shapely.STRtree(np.asarray(lines)),
                shapely.points(self._flat_m(np.array(points))),
            )
            _, nearest_m = tree.query_nearest(asked, return_distance=True, all_matches=False)
            within_m = np.minimum(nearest_m, self._reach_m) * (1 + _DOUBT_SHARE) + _DOUBT_M
            for walk, line in tree.query(asked, "dwithin", within_m).T.tolist():
                found[walk].update(ends[line].tolist())
        return found

    def _flat_m(self, points: np.ndarray) -> np.ndarray:
        """Look down on the map from above its first node."""
        up = np.array(self._xyz_m[0]) / np.linalg.norm(self._xyz_m[0])
        return np.asarray(in_space_m(points) @ np.linalg.svd(up[None])[2][1:].T)

    def _search(self, node: int, point_m: list[float], ends: set[int]) -> float:
        """Search by A* from the node. From any of `ends`, the walk is the straight line."""
        queue, done = [(math.dist(self._xyz_m[node], point_m), 0.0, node)], set()
        while queue:
            least_m, walked_m, here = heapq.heappop(queue)
            if here in ends or least_m > _MOST_M:
                return least_m
            if here not in done:
                done.add(here)
                for there, length_m in self._next[here]:
                    left_m = math.dist(self._xyz_m[there], point_m)
                    heapq.heappush(
                        queue, (walked_m + length_m + left_m, walked_m + length_m, there)
                    )
        return math.inf
