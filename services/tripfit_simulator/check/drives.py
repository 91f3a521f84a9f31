"""The map's time for each leg and ride of a run, by the way in at each end."""

import math
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from tripfit_routing.network import RoadNetwork
from tripfit_simulator.check.paths import flat_places, quickest_in, quickest_ms
from tripfit_simulator.check.records import Stop
from tripfit_simulator.check.ways_in import WaysIn, ways_in

_Ints = NDArray[np.int64]
_Nodes = Mapping[Stop, tuple[int, ...]]
_Ends = Iterable[tuple[Stop, Stop]]


class Drives:
    """Quickest times with no regard to turn rules, measured for the given pairs of stops."""

    def __init__(self, network: RoadNetwork, nodes: _Nodes, ends: _Ends) -> None:
        self._nodes, self._size = nodes, len(network.lat)
        pairs = sorted({pair for origin, target in ends for pair in self._pairs(origin, target)})
        self._least_ms = self._measure(network, pairs)

    def bounds_ms(self, origin: Stop, target: Stop) -> tuple[int, float]:
        """Return the least and the most that the quickest time can be, by any ways in.

        They differ only if a stop's node is in doubt, and a rule then takes the kinder one.
        """
        times = self.by_node_ms(origin, target)
        return (min(times), max(times)) if times else (0, math.inf)

    def by_node_ms(self, origin: Stop, target: Stop) -> list[int]:
        """Return the quickest time for each pair of nodes that two stops can be at."""
        least_ms = self._least_ms
        return [least_ms[pair] for pair in self._pairs(origin, target) if pair in least_ms]

    def by_every_way_ms(self, origin: Stop, target: Stop) -> list[int]:
        """Return the same for each pair of ways in."""
        return self.by_node_ms(origin, target)

    def _pairs(self, origin: Stop, target: Stop) -> list[int]:
        return [a * self._size + b for a in self._nodes[origin] for b in self._nodes[target]]

    def _measure(self, network: RoadNetwork, pairs: list[int]) -> dict[int, int]:
        sources, targets = np.divmod(np.array(pairs, np.int64), self._size)
        return dict(zip(pairs, quickest_ms(network, sources, targets).tolist(), strict=True))


class LegalDrives(Drives):
    """Quickest times that keep the turn rules."""

    def by_every_way_ms(self, origin: Stop, target: Stop) -> list[int]:
        """Return the quickest time for each pair of ways in that has a route."""
        blocks = (self._times_ms[slice(*self._rows[it])] for it in self._pairs(origin, target))
        return [int(ms) for block in blocks for ms in block.tolist() if ms < math.inf]

    def by_way_in_ms(
        self, origin: Stop, target: Stop, came_by: Collection[int] | None
    ) -> dict[int, float]:
        """Return the least time to each way in at `target`, from `came_by` or else from any."""
        times: dict[int, float] = {}
        for pair in self._pairs(origin, target):
            rows = slice(*self._rows[pair])
            columns = (self._sources[rows], self._targets[rows], self._times_ms[rows])
            for source, way, ms in zip(*(column.tolist() for column in columns), strict=True):
                if came_by is None or source in came_by:
                    times[way] = min(ms, times.get(way, math.inf))
        return times

    def _measure(self, network: RoadNetwork, pairs: list[int]) -> dict[int, int]:
        if not pairs:
            return {}
        ways = ways_in(network)
        origins, destinations = np.divmod(np.array(pairs, np.int64), self._size)
        self._sources, self._targets, ends = _every_way(ways, origins, destinations)
        plane = flat_places(network)[ways.node]
        self._times_ms = quickest_in(ways.graph, plane, self._sources, self._targets)
        starts = np.append(0, ends[:-1])
        rows = zip(starts.tolist(), ends.tolist(), strict=True)
        self._rows = dict(zip(pairs, rows, strict=True))
        least_ms = np.minimum.reduceat(self._times_ms, starts).tolist()
        return {pair: int(ms) for pair, ms in zip(pairs, least_ms, strict=True) if ms < math.inf}


def _every_way(ways: WaysIn, origins: _Ints, targets: _Ints) -> tuple[_Ints, _Ints, _Ints]:
    """Pair each way in at an origin with each at its target. Also return where each block ends."""
    counts = np.diff(ways.first)
    sizes = counts[origins] * counts[targets]
    ends = np.cumsum(sizes)
    block = np.repeat(np.arange(len(sizes)), sizes)
    row, column = np.divmod(np.arange(ends[-1]) - (ends - sizes)[block], counts[targets][block])
    first_at_origin, first_at_target = ways.first[origins][block], ways.first[targets][block]
    return ways.usable[first_at_origin + row], ways.usable[first_at_target + column], ends


def measure_drives(network: RoadNetwork, nodes: _Nodes, ends: _Ends) -> Drives:
    """Return the times between pairs of stops, by the network's turn rules if it has any."""
    return (LegalDrives if len(network.turns.ms) else Drives)(network, nodes, ends)
