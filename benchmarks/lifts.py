"""Measures what sparing the vans with a lift does in a small town, and prints a Markdown table."""

import tempfile
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from benchmarks.cases import generated_trips
from benchmarks.inputs import data_dir
from tripfit.times import HOUR_MS
from tripfit_routing.network import RoadNetwork
from tripfit_simulator import Settings, load_map, simulate
from tripfit_simulator.results.metrics import waits_s
from tripfit_simulator.trips import Trips

_VANS, _LIFTS, _SEATS = 8, 2, 6
_HOURS = 12
_WHEELCHAIR_SHARE = 0.1
_AHEAD_SHARE = 0.5  # They book up to three hours ahead.
_SETTINGS = Settings(window_s=600, boarding_s=30, wheelchair_boarding_s=180)
_HEADER = ("Requests", "Lift cost s", "Wheelchairs served %", "Others served %", "Km", "Wait s")


def _day(network: RoadNetwork, requests: int, seed: int) -> Trips:
    trips, rng = generated_trips(network, requests, _HOURS, seed), np.random.default_rng(seed)
    wheelchairs = (rng.random(requests) < _WHEELCHAIR_SHARE).astype(np.int64)
    ahead_ms = rng.integers(3 * HOUR_MS, size=requests) * (rng.random(requests) < _AHEAD_SHARE)
    return replace(
        trips,
        wheelchairs=wheelchairs,
        passengers=1 - wheelchairs,
        booked_ms=trips.pickup_ms - ahead_ms,
        has_booked_at=ahead_ms > 0,
    )


def _write_fleet(path: Path, seed: int) -> None:
    """Leave it to chance which vans have the lifts, since the lowest number wins a tie."""
    places = np.random.default_rng(seed).permutation(_VANS) < _LIFTS
    rows = (f"v{number},{_SEATS},{it:d}\n" for number, it in enumerate(places.tolist()))
    path.write_text("vehicle_id,capacity,wheelchair_places\n" + "".join(rows))


def _figures(network: RoadNetwork, trips: Trips, fleet: Path, settings: Settings) -> list[float]:
    run = simulate(network, trips, fleet, settings)
    shares = (100 * run.driven.served[trips.wheelchairs == it].mean() for it in (1, 0))
    return [*shares, run.summary["driven_km"], waits_s(run.trips, run.driven).mean()]


@click.command(help=__doc__)
@click.option("--requests", "sizes", multiple=True, default=[400, 800], show_default=True)
@click.option("--lift-cost", "costs_s", multiple=True, default=[0, 600], show_default=True)
@click.option("--seeds", type=click.IntRange(min=1), default=20, show_default=True)
def main(sizes: tuple[int, ...], costs_s: tuple[int, ...], seeds: int) -> None:
    """Print the means over made-up days in Krems."""
    network = load_map(data_dir() / "maps" / "krems.osm.gz")
    print(f"| {' | '.join(_HEADER)} |\n|{'--:|' * len(_HEADER)}")
    with tempfile.TemporaryDirectory() as folder:
        fleets = [Path(folder) / f"{seed}.csv" for seed in range(seeds)]
        for seed, fleet in enumerate(fleets):
            _write_fleet(fleet, seed)
        for requests in sizes:
            days = [_day(network, requests, seed) for seed in range(seeds)]
            for cost_s in costs_s:
                settings = replace(_SETTINGS, lift_cost_s=cost_s)
                runs = [_figures(network, *it, settings) for it in zip(days, fleets, strict=True)]
                cells = map(format, np.mean(runs, axis=0), (".1f", ".1f", ",.0f", ".0f"))
                print(f"| {requests} | {cost_s} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
