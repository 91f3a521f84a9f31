"""Quickest routes and distances in plain Python."""

import heapq
import math

from tests.support.networks import EARTH_RADIUS_M


class Paths:
    """Dijkstra from every node: `ms[a][b]` is the quickest time, `edges[a][b]` one edge's."""

    def __init__(self, network):
        self.edges = [{} for _ in network.lat]
        for a, b, ms in zip(network.edge_from, network.edge_to, network.edge_ms, strict=True):
            self.edges[a][int(b)] = int(ms)
        self.ms = [self._times_from(origin) for origin in range(len(self.edges))]

    def _times_from(self, origin):
        times, queue = {}, [(0, origin)]
        while queue:
            at_ms, node = heapq.heappop(queue)
            if node not in times:
                times[node] = at_ms
                for to, ms in self.edges[node].items():
                    heapq.heappush(queue, (at_ms + ms, to))
        return times

    def next_node(self, node, goal):
        """Return the next junction on a quickest route; of several, the lowest."""
        return min((ms + self.ms[to][goal], to) for to, ms in self.edges[node].items())[1]


def great_circle_m(network, a, b):
    lat_a, lat_b = math.radians(network.lat[a]), math.radians(network.lat[b])
    across = math.sin(math.radians(network.lon[b] - network.lon[a]) / 2) ** 2
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * across
    return 2 * EARTH_RADIUS_M * math.asin(math.sqrt(haversine))
