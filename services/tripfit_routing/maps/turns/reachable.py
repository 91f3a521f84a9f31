"""Drops the edges that turn rules leave with no way in, or no way out."""

from dataclasses import replace

import numpy as np

from tripfit.arrays import Bools, Int32s
from tripfit_routing.maps.turns.approaches import approaches_of
from tripfit_routing.network import RoadNetwork, Turns


def is_reachable(network: RoadNetwork) -> Bools:
    """Tell which edges a car can drive again and again, keeping every turn rule."""
    reachable = np.zeros(len(network.edge_to), np.bool_)
    reachable[approaches_of(network).map_edge] = True
    return reachable


def with_edges(network: RoadNetwork, is_kept: Bools) -> RoadNetwork:
    """Return these edges, with their nodes and their turns. All stay in order."""
    has_edge = np.bincount(network.edge_from[is_kept], minlength=len(network.lat)) > 0
    node, edge, bends = _numbers(has_edge), _numbers(is_kept), np.diff(network.shape_start)
    is_bend_kept = np.repeat(is_kept, bends)
    return replace(
        network,
        lat=network.lat[has_edge],
        lon=network.lon[has_edge],
        edge_from=node[network.edge_from[is_kept]],
        edge_to=node[network.edge_to[is_kept]],
        edge_ms=network.edge_ms[is_kept],
        edge_m=network.edge_m[is_kept],
        shape_start=np.append(0, np.cumsum(bends[is_kept])),
        shape_lat=network.shape_lat[is_bend_kept],
        shape_lon=network.shape_lon[is_bend_kept],
        boarding_edges=edge[network.boarding_edges[is_kept[network.boarding_edges]]],
        turns=_turns_within(network.turns, is_kept),
    )


def _turns_within(turns: Turns, is_kept: Bools) -> Turns:
    sizes = np.diff(turns.start)
    is_whole = np.logical_and.reduceat(is_kept[turns.edges], turns.start[:-1])
    return Turns(
        start=np.append(0, np.cumsum(sizes[is_whole])),
        edges=_numbers(is_kept)[turns.edges[np.repeat(is_whole, sizes)]],
        ms=turns.ms[is_whole],
    )


def _numbers(is_kept: Bools) -> Int32s:
    return (np.cumsum(is_kept) - 1).astype(np.int32)
