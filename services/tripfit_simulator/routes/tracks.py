"""Follows each drive along the roads' bends, and tells when each point was passed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.geo import MAX_LON, to_xyz_m
from tripfit_routing.maps.lines import edge_lines, places_in_runs
from tripfit_routing.network import RoadNetwork
from tripfit_routing.route_cache import map_edge_of_each
from tripfit_simulator.results.data import Results

_BLOCKS_AT_ONCE = 100_000  # Bounds the memory that a city's day takes.


class Tracks(NamedTuple):
    """Some drives. The points of drive `k` are those from `start[k]` up to `start[k + 1]`."""

    rows: Int64s  # Of stops.csv, at which they end.
    start: Int64s
    lon: Floats
    lat: Floats
    time_ms: Int64s


class _Shapes(NamedTuple):
    """The points of the map's edges after the first, and the share of its edge that each ends."""

    start: Int64s
    lon: Floats
    lat: Floats
    share: Floats


def tracks_of(run: Results) -> Iterator[Tracks]:
    """Yield the drives that go anywhere, in the order of stops.csv, as one batch or more."""
    network, legs = run.setup.router.network, run.driven.legs
    shapes = _shapes_of(network)
    map_edge = map_edge_of_each(network, run.setup.router.snapshot.roads)
    moved, first = np.flatnonzero(legs.blocks), np.cumsum(legs.blocks) - legs.blocks
    batches = np.split(moved, np.flatnonzero(np.diff(first[moved] // _BLOCKS_AT_ONCE)) + 1)
    done = 0
    for rows in batches:
        sizes = legs.blocks[rows]
        blocks = slice(done, done := done + sizes.sum())
        told_ms = legs.times_ms
        times_ms = _just_in_time(run, rows, blocks) if told_ms is None else told_ms[blocks]
        yield _along(network, shapes, rows, sizes, map_edge[legs.edges[blocks]], times_ms)


def _shapes_of(network: RoadNetwork) -> _Shapes:
    lines = edge_lines(network, np.arange(len(network.edge_to)))
    start = np.searchsorted(lines.edge, np.arange(len(network.edge_to) + 1))
    xyz_m = to_xyz_m(lines.lat, lines.lon)
    # Two nodes may lie at one place.
    lengths_m = np.maximum(np.linalg.norm(xyz_m[:, 1] - xyz_m[:, 0], axis=1), 0.001)
    share = _shares(lengths_m, np.diff(start))[:, 1]
    return _Shapes(start, lines.lon[:, 1], lines.lat[:, 1], share)


def _shares(parts: Floats, sizes: Int64s) -> Floats:
    """Cut `parts` into runs. Return the share of its run that lies before each, and with it."""
    sums, ends = np.append(0, np.cumsum(parts)), np.cumsum(sizes)
    before, whole = sums[ends - sizes], sums[ends] - sums[ends - sizes]
    gone = np.column_stack([sums[:-1], sums[1:]]) - np.repeat(before, sizes)[:, None]
    return np.asarray(gone / np.repeat(whole, sizes)[:, None])


def _just_in_time(run: Results, rows: Int64s, blocks: slice) -> Int64s:
    """Time the blocks as if each drive began as late as it could, as the plan has it."""
    driven, sizes = run.driven, run.driven.legs.blocks[rows]
    between_ms = driven.time_ms[rows] - driven.time_ms[rows - 1]
    took_ms = np.minimum(driven.legs.drive_ms[rows], between_ms)
    edge_ms = run.setup.router.snapshot.roads.edges["ms"][driven.legs.edges[blocks]]
    to_go_ms = (1 - _shares(edge_ms.astype(np.float64), sizes)) * np.repeat(took_ms, sizes)[:, None]
    return np.asarray(np.repeat(driven.time_ms[rows], sizes)[:, None] - to_go_ms.round(), np.int64)


def _along(
    network: RoadNetwork,
    shapes: _Shapes,
    rows: Int64s,
    sizes: Int64s,
    edges: Int64s,
    times_ms: Int64s,
) -> Tracks:
    """Lay out the points of blocks on these edges of the map, of which each drive has `sizes`."""
    block, place = places_in_runs(np.diff(shapes.start)[edges])
    point, (left_ms, reached_ms) = shapes.start[edges[block]] + place, times_ms[block].T
    passed_ms = left_ms + (shapes.share[point] * (reached_ms - left_ms)).round().astype(np.int64)
    # A block needs a point for its start if it begins a drive, or if the vehicle stood there.
    firsts, sets_off = np.cumsum(sizes) - sizes, times_ms[:, 0] > np.roll(times_ms[:, 1], 1)
    sets_off[firsts] = True
    at, nodes = np.flatnonzero(place == 0)[sets_off], network.edge_from[edges[sets_off]]
    block = np.insert(block, at, np.flatnonzero(sets_off))
    start = np.append(np.searchsorted(block, firsts), len(block))
    lon = np.insert(shapes.lon[point], at, network.lon[nodes])
    # A drive over the date line must not go round the world.
    east = lon - np.repeat(lon[start[:-1]], np.diff(start))
    lon -= 2 * MAX_LON * np.round(east / (2 * MAX_LON))
    lat = np.insert(shapes.lat[point], at, network.lat[nodes])
    return Tracks(rows, start, lon, lat, np.insert(passed_ms, at, times_ms[sets_off, 0]))
