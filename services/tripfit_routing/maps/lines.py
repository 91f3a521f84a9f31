"""The course of a network's edges, as straight lines."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit_routing.network import RoadNetwork


class Lines(NamedTuple):
    """Lines in driving order. `lat` and `lon` have a row for each: its start, then its end."""

    edge: Int64s
    lat: Floats
    lon: Floats


def places_in_runs(sizes: Int64s) -> tuple[Int64s, Int64s]:
    """Lay runs of these sizes end to end; return each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]


def edge_lines(network: RoadNetwork, edges: Int64s) -> Lines:
    """Return the lines that make up these edges."""
    bends = np.diff(network.shape_start)[edges]
    run, place = places_in_runs(bends + 1)
    edge = edges[run]
    next_bend = len(network.lat) + network.shape_start[edge] + place
    start = np.where(place == 0, network.edge_from[edge], next_bend - 1)
    end = np.where(place == bends[run], network.edge_to[edge], next_bend)
    points = np.column_stack([start, end])
    return Lines(
        edge,
        np.concatenate([network.lat, network.shape_lat])[points],
        np.concatenate([network.lon, network.shape_lon])[points],
    )
