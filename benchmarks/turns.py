"""Forbidden turns and U-turns in whole schedules, and routes beside GraphHopper's.

python -m benchmarks.turns
"""

import csv
import math
from collections.abc import Iterator
from datetime import datetime
from itertools import count, islice, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.inputs import data_dir
from tests.support.restrictions import Restrictions
from tripfit.schedules.stops import StopKind
from tripfit_routing.route_cache import geometry
from tripfit_routing.router import Router
from tripfit_simulator import Run, Settings, UniformFleet, load_map, simulate
from tripfit_simulator.demo import generate_demand, write_requests

Line = list[tuple[float, float]]

_MORNING = datetime(2026, 3, 2, 7)  # noqa: DTZ001 - the local clock's


class Tally(NamedTuple):
    """What some schedules did."""

    with_forbidden_turn: int
    stops: int  # That the vehicle drove to and from, and that are not at a dead end.
    u_turns: int


class _Schedule(NamedTuple):
    legs: list[Line]
    to_a_rider: list[bool]


def tally(path: Path, schedules: int, *, turns: bool) -> Tally:
    """Judge simulated schedules by their lines on the ground, and by the file's own relations."""
    restrictions, network = Restrictions(path), load_map(path, turns=turns)
    ends = np.bincount(network.edge_from) == 1
    is_two_way_end = ends & (np.bincount(network.edge_to) == 1)
    dead_ends = set(zip(network.lat[is_two_way_end], network.lon[is_two_way_end], strict=True))
    forbidden = stops = u_turns = 0
    for legs, to_a_rider in islice(_schedules(path, turns=turns), schedules):
        forbidden += bool(restrictions.broken_by([point for leg in legs for point in leg]))
        for (there, onward), is_stop in zip(pairwise(legs), to_a_rider, strict=False):
            turns_round = there[-2] == onward[1]
            if is_stop and not (turns_round and there[-1] in dead_ends):
                stops, u_turns = stops + 1, u_turns + turns_round
    return Tally(forbidden, stops, u_turns)


def _schedules(path: Path, *, turns: bool) -> Iterator[_Schedule]:
    """Yield the whole morning of one vehicle after another, with its moves and diversions."""
    network, fleet = load_map(path, turns=turns), UniformFleet(vehicles=50, capacity=4)
    for seed in count():
        demand = generate_demand(network, requests=800, start=_MORNING, hours=1, seed=seed)
        with TemporaryDirectory() as folder:
            write_requests(demand, requests := Path(folder) / "requests.csv")
            yield from _driven(simulate(network, requests, fleet, Settings(boarding_s=20)))


def _driven(run: Run) -> Iterator[_Schedule]:
    router, driven = run.setup.router, run.driven
    is_rider = np.isin(driven.kind, [StopKind.PICKUP, StopKind.DROPOFF])
    for vehicle in range(len(driven.names)):
        schedule = _Schedule([], [])
        rows = np.flatnonzero(driven.vehicle == vehicle)[1:]  # It may leave the depot either way.
        for row in rows[1:]:
            origin, destination = driven.node[row - 1 : row + 1].tolist()
            route = router.routes.between(origin, destination)
            if len(route.edges):
                schedule.legs.append(geometry(router.network, router.snapshot.roads, origin, route))
                schedule.to_a_rider.append(is_rider[row])
            elif schedule.legs:
                schedule.to_a_rider[-1] |= is_rider[row]
        if schedule.legs[1:]:
            yield schedule


def _beside_graphhopper(maps: Path, *, turns: bool) -> list[str]:
    """Return the median, and the 10th and 90th percentile, of tripfit's over GraphHopper's."""
    router = Router(load_map(maps / "portland-central.osm.pbf", turns=turns), Settings())
    times, lengths = [], []
    with (maps / "portland-graphhopper.csv").open() as file:
        for row in ({key: float(it) for key, it in row.items()} for row in csv.DictReader(file)):
            ends = [router.snap(row[f"{end}_lat"], row[f"{end}_lon"]) for end in ("from", "to")]
            route = router.routes.between(*router.routes.direct(*ends)[:2])
            times.append(route.time_ms / 1000 / row["time_s"] if row["time_s"] else math.nan)
            lengths.append(route.length_m / row["length_m"] if row["length_m"] else math.nan)
    spreads = (np.nanpercentile(it, [50, 10, 90]) for it in (times, lengths))
    return ["{:.2f} ({:.2f} to {:.2f})".format(*it) for it in spreads]


def main() -> None:
    """Print the two tables."""
    maps = data_dir() / "maps"
    print("| 1,000 schedules | Turns | With a forbidden turn | Stops | Ending in a U-turn |")
    print("|---|---|--:|--:|--:|")
    for name in ("portland-central", "oslo-east"):
        for turns in (False, True):
            it = tally(maps / f"{name}.osm.pbf", 1000, turns=turns)
            figures = f"{it.with_forbidden_turn} | {it.stops:,} | {it.u_turns / it.stops:.1%}"
            print(f"| {name} | {'on' if turns else 'off'} | {figures} |", flush=True)
    print("\n| Turns | Time over GraphHopper's | Length over GraphHopper's |\n|---|--:|--:|")
    for turns in (False, True):
        figures = " | ".join(_beside_graphhopper(maps, turns=turns))
        print(f"| {'on' if turns else 'off'} | {figures} |")


if __name__ == "__main__":
    main()
