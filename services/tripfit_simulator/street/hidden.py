"""How the roads truly differ from the map, before any chance."""

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.roads.index import Roads
from tripfit.times import MINUTE_MS
from tripfit_simulator.street.ways import Graph

# Spreads are standard deviations of a time's logarithm.
_ROAD_SPREAD, _DISTRICT_SPREAD = 0.2, 0.12
_WAVES, _WAVE_M = 12, (2000, 8000)
_SAMPLED_ORIGINS, _SAMPLED_MS = 24, 15 * MINUTE_MS


def usual_times_ms(roads: Roads, graph: Graph, map_edge: Int64s, seed: int) -> Floats:
    """Return each edge's usual time, such that quickest drives take the map's time on average."""
    rng, map_ms = np.random.default_rng(seed), roads.edges["ms"].astype(np.float64)
    by_road = rng.normal(0, _ROAD_SPREAD, map_edge.max(initial=0) + 1)[map_edge]
    usual_ms: Floats = map_ms * np.exp(by_road + _by_district(roads.xyz_m, rng)[graph.edge_to])
    # Drivers pick the roads that are quicker than they look, so a mean over edges would not do.
    origins = rng.integers(len(graph.place), size=_SAMPLED_ORIGINS)
    return usual_ms / _drive_ratio(graph, usual_ms, map_ms, origins)


def _by_district(xyz_m: Floats, rng: np.random.Generator) -> Floats:
    """Return a smooth field over the nodes, as a sum of waves."""
    field = np.zeros(len(xyz_m))
    for _ in range(_WAVES):
        direction = rng.normal(size=3)
        along_m = xyz_m @ (direction / np.linalg.norm(direction))
        field += np.sin(2 * np.pi * (along_m / rng.uniform(*_WAVE_M) + rng.random()))
    return field * float(_DISTRICT_SPREAD * np.sqrt(2 / _WAVES))


def _drive_ratio(graph: Graph, usual_ms: Floats, map_ms: Floats, origins: Int64s) -> float:
    """Return the time of the drives around some nodes, over their time on the map."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    shape = (len(graph.place),) * 2
    usual, mapped = (
        csr_array((ms, (graph.edge_from, graph.edge_to)), shape) for ms in (usual_ms, map_ms)
    )
    limit_ms, true_sum, map_sum = max(_SAMPLED_MS, map_ms.max(initial=0)), 0.0, 0.0
    for origin in origins:
        on_map = dijkstra(mapped, indices=origin, limit=limit_ms)
        near = np.isfinite(on_map)
        true_sum += dijkstra(usual, indices=origin)[near].sum()
        map_sum += on_map[near].sum()
    return true_sum / map_sum if map_sum else 1.0
