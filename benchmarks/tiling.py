"""Makes a metropolis of copies of one map, and saves it as a folder."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit_routing.maps import load_map, save_map
from tripfit_routing.maps.segments import straight_m
from tripfit_routing.network import RoadNetwork

_ROADS_PER_BORDER = 20
_SPEED_M_PER_MS = 50 / 3600


def _borders(along: Floats, across: Floats) -> tuple[Int64s, Int64s]:
    """Cut the map into strips, and return the last and the first node of each."""
    strips = np.array_split(np.argsort(across), _ROADS_PER_BORDER)
    last = [strip[along[strip].argmax()] for strip in strips]
    first = [strip[along[strip].argmin()] for strip in strips]
    return np.array(last), np.array(first)


def _joining_roads(network: RoadNetwork, first_node: Int64s) -> tuple[Int64s, Int64s]:
    """Return the ends of two-way roads between neighbouring tiles, given by row and column."""
    east, west = _borders(network.lon, network.lat)
    north, south = _borders(network.lat, network.lon)
    here = np.append(first_node[:, :-1, None] + east, first_node[:-1, :, None] + north)
    there = np.append(first_node[:, 1:, None] + west, first_node[1:, :, None] + south)
    return np.append(here, there), np.append(there, here)


def _tiled(network: RoadNetwork, side: int) -> RoadNetwork:
    """Return only what `save_map` reads: edges are unsorted, and bends and turns not renumbered."""
    row, column = np.divmod(np.arange(side * side), side)
    lat = (network.lat + row[:, None] * np.ptp(network.lat)).ravel()
    lon = (network.lon + column[:, None] * np.ptp(network.lon)).ravel()
    first_node = np.arange(side * side) * len(network.lat)
    tail, head = _joining_roads(network, first_node.reshape(side, side))
    length_m = straight_m(lat, lon, tail, head)
    return replace(
        network,
        lat=lat,
        lon=lon,
        edge_from=np.append(first_node[:, None] + network.edge_from, tail),
        edge_to=np.append(first_node[:, None] + network.edge_to, head),
        edge_ms=np.append(np.tile(network.edge_ms, side * side), length_m // _SPEED_M_PER_MS + 1),
        edge_m=np.append(np.tile(network.edge_m, side * side), length_m),
    )


@click.command(help=__doc__)
@click.argument("source", type=Path)
@click.argument("side", type=click.IntRange(min=1))
@click.argument("folder", type=Path)
def main(source: Path, side: int, folder: Path) -> None:
    """Lay out `side` by `side` copies, with no turn rules."""
    save_map(_tiled(load_map(source, turns=False), side), folder)


if __name__ == "__main__":
    main()
