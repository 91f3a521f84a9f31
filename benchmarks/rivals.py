"""Times tripfit beside RidePy and a compiled brute force, on the same requests in one run."""

import json
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import click
import numpy as np

from benchmarks import brute_force
from benchmarks.inputs import DEPOT, manhattan, manhattan_trips
from tripfit_routing.router import Router
from tripfit_simulator import Settings, UniformFleet, load_map, read_trips, simulate
from tripfit_simulator.trips import Trips

WINDOW_MS = 300_000
CAPACITY = 10

_MODES = {
    "insertion only": {"rebalance": False, "reoptimise": False, "vehicle_cost_s": 0},
    "default": {},
}


def _plain_inputs(router: Router, trips: Trips, vehicles: int) -> dict:
    return {
        "pickup_node": np.array(list(map(router.snap, trips.pickup_lat, trips.pickup_lon))),
        "dropoff_node": np.array(list(map(router.snap, trips.dropoff_lat, trips.dropoff_lon))),
        "pickup_ms": trips.pickup_ms,
        "vehicles": vehicles,
        "capacity": CAPACITY,
        "window_ms": WINDOW_MS,
        "depot": router.depot(DEPOT),
    }


def _ridepy(python: Path, router: Router, inputs: dict) -> brute_force.Result:
    edges = {name: getattr(router.network, name) for name in ("edge_from", "edge_to", "edge_ms")}
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "inputs.npz", **inputs, **edges)
        script = Path(__file__).with_name("ridepy_rival.py")
        return brute_force.Result(**json.loads(subprocess.check_output([python, script, path])))


def _compare(router: Router, trips: Trips, vehicles: int, ridepy: Path | None) -> None:
    inputs = _plain_inputs(router, trips, vehicles)
    rivals = {"brute force": brute_force.run(router.network, **inputs)}
    if ridepy:
        rivals["RidePy"] = _ridepy(ridepy, router, inputs)
    for name, rival in rivals.items():
        print(f"  {name:<12}{rival.ms_per_request:9.3f} ms {rival.served_pct:6.1f}% served")
    fleet = UniformFleet(vehicles=vehicles, capacity=CAPACITY, depot=DEPOT)
    # The rivals only insert. By default tripfit also rebalances and re-optimises.
    for (label, rules), strategy in product(_MODES.items(), ("fitness", "exact")):
        summary = simulate(
            router.network, trips, fleet, Settings(strategy=strategy, **rules)
        ).summary
        took_ms = summary["ms_per_request"]
        ratios = (f"{it.ms_per_request / took_ms:.1f} x {name}" for name, it in rivals.items())
        print(
            f"  {strategy:<12}{took_ms:9.3f} ms {summary['served_pct']:6.1f}% served",
            f"  {label:<15} speed: {', '.join(ratios)}",
        )


@click.command(help=__doc__)
@click.option("--ridepy", type=Path, help="The Python of an environment that has RidePy.")
@click.option("--first", default=3000, help="How many requests RidePy is given.")
def main(ridepy: Path | None, first: int) -> None:
    """Run the three comparisons."""
    router = Router(load_map(manhattan()), Settings())
    peak = read_trips(manhattan_trips("peak"))
    if ridepy:
        print(f"peak, first {first:,} requests, 2,000 x 10")
        _compare(router, peak.take(np.arange(first)), 2000, ridepy)
    else:
        print("RidePy is left out: give --ridepy.")
    print("peak, 2,000 x 10")
    _compare(router, peak, 2000, None)
    print("day, 3,000 x 10")
    _compare(router, read_trips(manhattan_trips("day")), 3000, None)


if __name__ == "__main__":
    main()
