"""How long the quickest routes are. Several may be equally quick, and differ in length."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from tripfit_routing.network import FORBIDDEN_MS
from tripfit_simulator.check.drives import measure_drives
from tripfit_simulator.check.records import Stop
from tripfit_simulator.check.run import Run

# A route's weight is its milliseconds times this, plus or minus its centimetres. That is exact for
# up to 18 hours and 1,300 km, and the lightest is the shortest, or the longest, of the quickest.
_SCALE = 2**27
_CM_PER_KM = 100_000


class Lengths:
    """The least, or the most, that the routes between the given pairs of stops can be."""

    def __init__(self, run: Run, ends: Iterable[tuple[Stop, Stop]], *, most: bool) -> None:
        self._sign, self._extreme = (-1, max) if most else (1, min)
        roads, turns = run.network, run.network.turns
        edge_cm = np.round(100 * roads.edge_m).astype(np.int64)
        edges: Any = _SCALE * roads.edge_ms.astype(np.int64) + self._sign * edge_cm
        extra = np.where(turns.ms == FORBIDDEN_MS, FORBIDDEN_MS, _SCALE * turns.ms.astype(np.int64))
        weighted = replace(roads, edge_ms=edges, turns=turns._replace(ms=extra))
        self._weights = measure_drives(weighted, run.nodes, ends)

    def direct_km(self, origin: Stop, target: Stop) -> float:
        """Measure a drive that may begin and end facing any way."""
        return self._km(self._weights.by_node_ms(origin, target))

    def leg_km(self, origin: Stop, target: Stop) -> float:
        """Measure a drive whose ways in are not known."""
        return self._km(self._weights.by_every_way_ms(origin, target))

    def _km(self, weights: Iterable[int]) -> float:
        return self._extreme((self._sign * it % _SCALE for it in weights), default=0) / _CM_PER_KM
