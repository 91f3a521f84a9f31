"""The roads as drivers find them: their true times and their shapes."""

import math
from bisect import bisect_right
from functools import lru_cache
from random import Random

import numpy as np

from tripfit.roads.index import Roads
from tripfit.roads.traffic import arrives_at_ms
from tripfit.times import HOUR_MS
from tripfit_routing.network import RoadNetwork
from tripfit_routing.route_cache import map_edge_of_each
from tripfit_simulator.street.hidden import usual_times_ms
from tripfit_simulator.street.ways import Graph, quickest_way

# No block takes less than this share of the factor times the map's time. The checker relies on it.
_LEAST_SHARE = 1 / 3
_DRIFT_SPREAD, _DRIFT_HOURS = 0.07, (1.7, 2.9, 4.3)
# This share of the time is spent at lights and in queues, in few and long hold-ups.
_HELD_SHARE, _HOLD_UP_MS = 0.35, 45_000
_CACHED_SHAPES = 20_000


class World:
    """Drives take `factor` times the map's time on average. A place is a node of the map."""

    def __init__(self, network: RoadNetwork, roads: Roads, factor: float, seed: int) -> None:
        self.factor, self.seed = factor, seed
        self._network, self._roads = network, roads
        tails = np.repeat(np.arange(len(roads.map_node)), np.diff(roads.edge_start))
        heads = np.array(roads.edges["to"])
        self._graph = Graph(roads.edge_start, tails.astype(np.int32), heads, roads.map_node)
        self._map_edge = map_edge_of_each(network, roads)
        self._usual_ms = factor * usual_times_ms(roads, self._graph, self._map_edge, seed)
        self._least_ms = factor * _LEAST_SHARE * roads.edges["ms"]
        self._phases = [Random(f"{seed} drift {it}").random() for it in _DRIFT_HOURS]  # noqa: S311
        self._shape = lru_cache(_CACHED_SHAPES)(self._find_shape)
        self.way(0, self.place(0))  # Compiles the search.

    def chance(self, name: str) -> Random:
        """Return random numbers that depend only on the seed and the name."""
        return Random(f"{self.seed} {name}")  # noqa: S311

    def place(self, node: int) -> int:
        """Return the place to which a node of the index is a way in."""
        return self._graph.place.item(node)

    def way(self, node: int, place: int) -> list[int]:
        """Return the edges of the way that is usually quickest, the last one first."""
        edges: list[int] = quickest_way(self._graph, self._usual_ms, node, place).tolist()
        return edges

    def usual_ms(self, edges: list[int], leaves_ms: int) -> int:
        """Return how long a driver expects a way to take."""
        drive_ms = round(float(self._usual_ms[edges].sum()))
        return arrives_at_ms(self._roads.traffic, leaves_ms, drive_ms) - leaves_ms

    def drive(self, edge: int, now_ms: int, luck: float, chance: Random) -> tuple[int, int, float]:
        """Drive one block, `luck` times slower than others. Return the node, time and metres."""
        mean_ms = self._usual_ms.item(edge) * self._drift(now_ms) * luck
        held_ms = chance.gammavariate(_HELD_SHARE * mean_ms / _HOLD_UP_MS, _HOLD_UP_MS)
        took_ms = math.ceil(max((1 - _HELD_SHARE) * mean_ms + held_ms, self._least_ms.item(edge)))
        length_m = self._network.edge_m.item(self._map_edge.item(edge))
        ends_ms = arrives_at_ms(self._roads.traffic, now_ms, took_ms)
        return self._graph.edge_to.item(edge), ends_ms, length_m

    def at(self, node: int) -> tuple[float, float]:
        """Return a node's latitude and longitude."""
        place = self.place(node)
        return self._network.lat.item(place), self._network.lon.item(place)

    def along(self, edge: int, share: float) -> tuple[float, float]:
        """Return the point that lies some share of the way along an edge's bends."""
        lat, lon, gone = self._shape(self._map_edge.item(edge))
        goal = share * gone[-1]
        k = min(bisect_right(gone, goal), len(gone) - 1)
        part = (goal - gone[k - 1]) / ((gone[k] - gone[k - 1]) or 1)
        return lat[k - 1] + part * (lat[k] - lat[k - 1]), lon[k - 1] + part * (lon[k] - lon[k - 1])

    def _drift(self, now_ms: int) -> float:
        """Return how much slower the whole town is just now."""
        hours, waves = now_ms / HOUR_MS, 0.0
        for period, phase in zip(_DRIFT_HOURS, self._phases, strict=True):
            waves += math.sin(math.tau * (hours / period + phase))
        return 1 + _DRIFT_SPREAD * math.sqrt(2 / len(_DRIFT_HOURS)) * waves

    def _find_shape(self, edge: int) -> tuple[list[float], list[float], list[float]]:
        """Return the points of one of the map's edges, and how far along each is, in degrees."""
        it = self._network
        first, last = it.edge_from.item(edge), it.edge_to.item(edge)
        bends = slice(it.shape_start[edge], it.shape_start[edge + 1])
        lat = [it.lat.item(first), *it.shape_lat[bends].tolist(), it.lat.item(last)]
        lon = [it.lon.item(first), *it.shape_lon[bends].tolist(), it.lon.item(last)]
        lon = [lon[0] + math.remainder(each - lon[0], 360) for each in lon]  # At the date line.
        narrowing, gone = math.cos(math.radians(lat[0])), [0.0]
        for k in range(1, len(lat)):
            step = math.hypot(lat[k] - lat[k - 1], narrowing * (lon[k] - lon[k - 1]))
            gone.append(gone[-1] + step)
        return lat, lon, gone
