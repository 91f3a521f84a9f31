"""Books taxi trips a day ahead, and compares planning ahead with the release and with VROOM."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from pathlib import Path

import click
import numpy as np

from benchmarks.cases import Case
from benchmarks.features import timed, verdict
from benchmarks.inputs import DEPOT, manhattan, manhattan_trips
from benchmarks.versions import Version, against_option, both
from benchmarks.vroom_rival import Plan, drives_ms, solve
from tripfit.times import DAY_MS, HOUR_MS
from tripfit_routing.network import RoadNetwork
from tripfit_simulator import Settings, UniformFleet, load_map, read_trips, simulate
from tripfit_simulator.trips import Trips

SPEED_FACTOR, SEATS, BOOKINGS = 0.3, 6, 300
SETTINGS = Settings(window_s=1200, boarding_s=60, rebalance=False, rider_weight=0)
OPTIONS = (  # The same for the command line, but for planning ahead and the riders' weight.
    *("--speed-factor", str(SPEED_FACTOR), "--window", "1200", "--boarding", "60"),
    *("--no-rebalance", "--capacity", str(SEATS), "--depot", "{},{}".format(*DEPOT)),
)

_HOURS = range(8, 16)
_VANS, _WEIGHTS, _SCALE = (16, 8), (0, 0.2, 1), 10
_PARTS = ("vroom", "weights", "scale")
_ENDS = ("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon")


@cache
def _day() -> tuple[RoadNetwork, Trips]:
    trips = read_trips(manhattan_trips("day"))
    wanted = np.isin(trips.pickup_ms % DAY_MS // HOUR_MS, _HOURS)
    return load_map(manhattan(), speed_factor=SPEED_FACTOR), trips.take(wanted)


def sample(seed: int, vans: int, bookings: int = BOOKINGS) -> Case:
    """Draw trips from 08:00 to 16:00, booked in no order over the same hours of the day before."""
    (network, day), random = _day(), np.random.default_rng(seed)
    trips = day.take(random.choice(len(day), bookings, replace=False))
    gap_ms = len(_HOURS) * HOUR_MS // bookings
    booked_ms = day.pickup_ms.min() - DAY_MS + gap_ms * np.arange(bookings)
    trips = replace(trips, booked_ms=booked_ms, has_booked_at=np.ones(bookings, bool))
    return Case(network, trips, UniformFleet(vehicles=vans, capacity=SEATS, depot=DEPOT))


def _simulated(case: Case, settings: Settings) -> Plan:
    began_s = time.process_time()
    run = simulate(*case, settings)
    took_s = time.process_time() - began_s
    verdict(case, run)
    return Plan(run.summary["served"], run.driven.legs.drive_ms.sum() / HOUR_MS, took_s)


def _of_earlier(version: Version, case: Case) -> Plan:
    """Run its command with its own weight for riders, and time the stops that it writes."""
    trips = case.trips
    with tempfile.TemporaryDirectory() as folder:
        with (asked := Path(folder, "asked.csv")).open("w", newline="") as file:
            times = map(trips.format_times, (trips.pickup_ms, trips.booked_ms))
            rows = zip(*times, *(getattr(trips, it) for it in _ENDS), strict=True)
            csv.writer(file).writerows([("pickup_time", "booked_at", *_ENDS), *rows])
        command = [sys.executable, "-m", "tripfit_cli", "simulate", *OPTIONS, "--out", folder]
        command += [
            "--map",
            manhattan(),
            "--requests",
            asked,
            "--vehicles",
            str(case.fleet.vehicles),
        ]
        subprocess.run(command, env=os.environ | version.settings, capture_output=True, check=True)
        with Path(folder, "stops.csv").open(newline="") as file:
            stops = list(csv.DictReader(file))
    table_ms = drives_ms(case.network, [(float(it["lat"]), float(it["lon"])) for it in stops])
    is_leg = [a["vehicle_id"] == b["vehicle_id"] for a, b in pairwise(stops)]
    served = sum(it["kind"] == "dropoff" for it in stops)
    return Plan(served, table_ms.diagonal(1)[is_leg].sum() / HOUR_MS, np.nan)


def _print_row(vans: int, name: object, plans: np.ndarray) -> None:
    cells = (
        f"{served:.4g}, {hours:.1f} h" + (f", {cpu_s:.1f} s" if cpu_s > 0 else "")
        for served, hours, cpu_s in plans
    )
    print(f"| {vans} | {name} | {' | '.join(cells)} |", flush=True)


def _compare(earlier: Version, vans: int, seeds: tuple[int, ...]) -> None:
    found = []
    for seed in seeds:
        case = sample(seed, vans)
        plain, planned = (
            _simulated(case, replace(SETTINGS, plan_ahead=it)) for it in (False, True)
        )
        found.append([_of_earlier(earlier, case), plain, planned, solve(case, SETTINGS)])
        _print_row(vans, seed, np.array(found[-1]))
    _print_row(vans, "mean", np.mean(found, axis=0))


def _weigh(seeds: tuple[int, ...]) -> None:
    print("\n| Vans | Rider weight | With | Served | Driving h | Wait s | Delay s | CPU ms |")
    print("|--:|--:|---|--:|--:|--:|--:|--:|")
    for vans, weight, plan_ahead in product(_VANS, _WEIGHTS, (False, True)):
        settings, found = replace(SETTINGS, rider_weight=weight, plan_ahead=plan_ahead), []
        for seed in seeds:
            run, took_ms = timed(sample(seed, vans), settings)
            served, *times_s = (run.summary[it] for it in ("served", "wait_mean_s", "delay_mean_s"))
            found.append([served, run.driven.legs.drive_ms.sum() / HOUR_MS, *times_s, took_ms])
        cells = map(format, np.mean(found, axis=0), (".1f", ".1f", ".0f", ".0f", ".1f"))
        name = "planning ahead" if plan_ahead else "re-optimisation"
        print(f"| {vans} | {weight} | {name} | {' | '.join(cells)} |", flush=True)


def _scale(seeds: tuple[int, ...]) -> None:
    """Time the samples both before and after, as a machine's speed may drift."""
    small = [sample(it, _VANS[0]) for it in seeds]
    cases = [*small, sample(seeds[0], _SCALE * _VANS[0], _SCALE * BOOKINGS), *small]
    plans = [_simulated(it, SETTINGS) for it in cases]
    large, small_s = plans.pop(len(small)), np.mean([it.cpu_s for it in plans])
    print(f"\n{_SCALE} times the bookings and vans: {large.served} served in {large.cpu_s:.1f} s,")
    print(f"which is {large.cpu_s / small_s:.1f} times the samples' mean of {small_s:.1f} s")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--sample", "seeds", multiple=True, default=[0, 1, 2, 3, 4])
@click.option("--part", "parts", type=click.Choice(_PARTS), multiple=True, default=_PARTS)
@against_option
def main(seeds: tuple[int, ...], parts: tuple[str, ...], against: str) -> None:
    """Print Markdown tables. The runs that stand beside VROOM's are checked."""
    simulate(*sample(0, 1, bookings=1), SETTINGS)  # Loads the kernels.
    if "vroom" in parts:
        print(f"| Vans | Sample | {against} | Without | With planning ahead | VROOM |")
        print("|--:|---|---|---|---|---|")
        for vans in _VANS:
            _compare(both(against)[0], vans, seeds)
    if "weights" in parts:
        _weigh(seeds)
    if "scale" in parts:
        _scale(seeds)


if __name__ == "__main__":
    main()
