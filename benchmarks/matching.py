"""How many noisy positions are placed on the route driven, and what each costs.

python -m benchmarks.matching [--seed N] [--drives N] [--slow-town] [MAP ...]
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.inputs import data_dir
from tripfit.geo import EARTH_RADIUS_M
from tripfit.messages import Point
from tripfit.messages.commands import Report
from tripfit.roads.approaches import ANYWHERE
from tripfit.settings import Settings
from tripfit_routing.maps import load_map
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.route_cache import Route, map_edges
from tripfit_routing.router import Router
from tripfit_scheduler.matching.track import Matcher, load_kernels

MAPS = ("maps/delft.graphml", "maps/mannheim-heidelberg.osm.pbf")
RIGHT_WITHIN_M = 50.0

_M_PER_DEGREE = math.radians(EARTH_RADIUS_M)
_STEP_S = 0.5
_SPEEDS_UP, _BRAKES = 1.5, 2.5  # In metres a second, each second.
_HEADING_NOISE = 15.0


@dataclass(frozen=True, kw_only=True)
class Street:
    """What the matcher is not told."""

    noise_m: float = 15.0  # On each axis.
    every_s: float = 5.0
    wild_share: float = 0.0  # Such a fix has 400 m of noise.
    paces: tuple[float, float] = (0.5, 1.1)  # A drive's speed over the map's.
    own_way_share: float = 0.3  # Of drivers, who go by their own idea of each road's time.
    halts_per_km: float = 1.0  # Of 5 to 45 s, just before a junction.


SLOW_TOWN = Street(noise_m=10, every_s=10, wild_share=0.003, paces=(0.25, 0.6), own_way_share=1)


class Fix(NamedTuple):
    """A reported position, and the true one."""

    at_ms: int
    seen: Point
    heading: float
    truth: Point
    is_wild: bool


class Drive(NamedTuple):
    """From one random node to another."""

    bound_for: int
    links: set[tuple[int, int]]  # Between the map's nodes.
    fixes: list[Fix]


class Score(NamedTuple):
    """Of the fixes that were not wild. The times are medians."""

    fixes: int
    right: float
    held: float
    routing_us: float
    matching_us: float


def drives(router: Router, street: Street, count: int, seed: int) -> list[Drive]:
    """Simulate drives on the edges' true shapes."""
    rng, network = np.random.default_rng(seed), router.network
    found: list[Drive] = []
    while len(found) < count:
        ends = rng.integers(len(network.lat), size=2).tolist()
        origin, goal, time_ms = router.routes.direct(*ends)
        if not time_ms:
            continue
        is_own = rng.random() < street.own_way_share
        route = (
            _own_way(router, origin, goal, rng) if is_own else router.routes.between(origin, goal)
        )
        edges = map_edges(network, router.snapshot.roads, origin, route)
        links = zip(network.edge_from[edges].tolist(), network.edge_to[edges].tolist(), strict=True)
        found.append(Drive(goal, set(links), list(_fixes(router, edges, street, rng))))
    return found


def _own_way(router: Router, origin: int, goal: int, rng: np.random.Generator) -> Route:
    roads = router.snapshot.roads
    to = roads.edges["to"].copy()
    felt_ms = roads.edges["ms"] * rng.lognormal(0, 0.7, len(to))
    graph = csr_array((felt_ms, to, roads.edge_start.astype(np.int32)), (len(roads.map_node),) * 2)
    _, before = dijkstra(graph, indices=origin, return_predecessors=True)
    edges, node = [], goal
    while node != origin:
        first = roads.edge_start[before[node]]
        edges.append(first + np.argmax(to[first : roads.edge_start[before[node] + 1]] == node))
        node = before[node]
    return Route(0, 0.0, np.array(edges[::-1], np.int32))


def _fixes(
    router: Router, edges: np.ndarray, street: Street, rng: np.random.Generator
) -> Iterator[Fix]:
    network = router.network
    lines = edge_lines(network, edges)
    m_per_degree = _M_PER_DEGREE * np.array([1, math.cos(math.radians(lines.lat[0, 0]))])
    north, east = np.diff(lines.lat)[:, 0] * m_per_degree[0], np.diff(lines.lon)[:, 0]
    east = east * m_per_degree[1]
    marks_m = np.append(0, np.cumsum(np.hypot(north, east)))
    ends_m = marks_m[1:][np.diff(lines.edge, append=-1) != 0]
    speeds = 1000 * network.edge_m[edges] / network.edge_ms[edges]
    speeds *= rng.uniform(*street.paces) * rng.lognormal(0, 0.2, len(edges))
    lat, lon = (np.append(it[0, 0], it[:, 1]) for it in (lines.lat, lines.lon))
    for number, (gone_m, speed) in enumerate(_progress(ends_m, speeds, street, rng)):
        truth = np.array([np.interp(gone_m, marks_m, lat), np.interp(gone_m, marks_m, lon)])
        is_wild = rng.random() < street.wild_share
        seen = truth + rng.normal(0, 400 if is_wild else street.noise_m, 2) / m_per_degree
        line = min(np.searchsorted(marks_m, gone_m, "right"), len(east)) - 1
        heading = math.degrees(math.atan2(east[line], north[line])) + rng.normal(0, _HEADING_NOISE)
        heading = heading % 360 if speed > 1 else rng.uniform(0, 360)
        at_ms = round(1000 * number * street.every_s)
        yield Fix(at_ms, Point(*seen.tolist()), heading, Point(*truth.tolist()), is_wild)


def _progress(
    ends_m: np.ndarray, speeds: np.ndarray, street: Street, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """Yield the metres gone and the speed at each fix, speeding up and braking as a van does."""
    halts = rng.random(len(ends_m)) < np.diff(ends_m, prepend=0) / 1000 * street.halts_per_km
    halts_m = sorted(np.maximum(ends_m[halts] - rng.uniform(3, 30, halts.sum()), 0), reverse=True)
    gone_m = speed = waits_s = 0.0
    edge = step = 0
    while gone_m < ends_m[-1]:
        if step % round(street.every_s / _STEP_S) == 0:
            yield gone_m, speed
        step += 1
        if (waits_s := waits_s - _STEP_S) > 0:
            continue
        while ends_m[edge] < gone_m:
            edge += 1
        room_m = halts_m[-1] - gone_m if halts_m else math.inf
        speed = min(max(speeds[edge], speed - _BRAKES * _STEP_S), speed + _SPEEDS_UP * _STEP_S)
        speed = min(speed, math.sqrt(2 * _BRAKES * max(room_m, 0)))
        gone_m += speed * _STEP_S
        if speed * _STEP_S >= room_m:
            gone_m, speed, waits_s = halts_m.pop(), 0.0, rng.uniform(5, 45)


def score(router: Router, driven: list[Drive], *, heading: bool, route: bool) -> Score:
    """Send every fix through routing and the matcher. One that is held counts as wrong."""
    roads = router.snapshot.roads
    matcher, right, held, times_s = Matcher(roads), 0, 0, []
    for vehicle, drive in enumerate(driven):
        for fix in drive.fixes:
            report = Report("van", "position", fix.seen, heading=fix.heading if heading else None)
            start_s = time.perf_counter()
            spots = router.on_command(report, "", 0).spots
            routed_s = time.perf_counter()
            bound_for = drive.bound_for if route else ANYWHERE
            place = matcher.on_fix(vehicle, report, spots, fix.at_ms, bound_for)
            if fix.is_wild:
                continue
            times_s.append((routed_s - start_s, time.perf_counter() - routed_s))
            if place is None:
                held += 1
            elif (roads.map_node[place.behind], roads.map_node[place.node]) in drive.links:
                east = (place.lon - fix.truth.lon) * math.cos(math.radians(place.lat))
                right += (
                    _M_PER_DEGREE * math.hypot(place.lat - fix.truth.lat, east) <= RIGHT_WITHIN_M
                )
    count = len(times_s)
    return Score(count, right / count, held / count, *(1e6 * np.median(times_s, axis=0)))


def main() -> None:
    """Print a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="*", default=MAPS, help="paths under TRIPFIT_DATA")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--drives", type=int, default=100)
    parser.add_argument("--slow-town", action="store_true", help=f"drive in {SLOW_TOWN}")
    options = parser.parse_args()
    street = SLOW_TOWN if options.slow_town else Street()
    print("| Map | Route | Heading | Fixes | Right | Held | Routing, µs | Matching, µs |")
    print("|---|---|---|---|---|---|---|---|")
    for name in options.maps:
        router = Router(load_map(data_dir() / name), Settings())
        router.load_position_kernels()
        load_kernels(router.snapshot.roads)
        driven = drives(router, street, options.drives, options.seed)
        for route, heading in product((True, False), (False, True)):
            it = score(router, driven, heading=heading, route=route)
            print(
                f"| {name} | {'known' if route else 'unknown'} | {'yes' if heading else 'no'} "
                f"| {it.fixes:,} | {it.right:.2%} | {it.held:.2%} "
                f"| {it.routing_us:.0f} | {it.matching_us:.0f} |"
            )


if __name__ == "__main__":
    main()
