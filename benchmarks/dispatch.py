"""Times dispatch with the defaults beside an earlier commit. The two take turns."""

import json
import os
import subprocess
import sys
from statistics import median

import click

from benchmarks.inputs import DEPOT, manhattan, manhattan_trips
from benchmarks.versions import Version, against_option, both

CASES = {"short": ("peak", 500, 4), "generous": ("peak", 2000, 10), "day": ("day", 3000, 10)}
_TIMES = {"ms_per_request": "ms per request", "cpu_ms": "CPU ms, whole run"}

# It uses only what every version offers. A first, short run loads the kernels.
_RUN = """
import json, sys, time
from tripfit_simulator import UniformFleet, load_map, read_trips, simulate

folder, file, fleet = json.loads(sys.argv[1])
network, trips, fleet = load_map(folder), read_trips(file), UniformFleet(**fleet)
simulate(network, trips.take([0]), fleet)
began_s = time.process_time()
summary = simulate(network, trips, fleet).summary
print(json.dumps(summary | {"cpu_ms": 1000 * (time.process_time() - began_s) / len(trips)}))
"""


def _run(version: Version, trips: str, vehicles: int, seats: int) -> dict[str, float]:
    fleet = {"vehicles": vehicles, "capacity": seats, "depot": DEPOT}
    given = json.dumps([str(manhattan()), str(manhattan_trips(trips)), fleet])
    command = [sys.executable, "-c", _RUN, given]
    return json.loads(subprocess.check_output(command, env=os.environ | version.settings))


def _cells(pairs: list[list[dict[str, float]]]) -> list[str]:
    cells = []
    for key in _TIMES:
        before, after = (median(it[key] for it in runs) for runs in zip(*pairs, strict=True))
        ratio = median(new[key] / old[key] for old, new in pairs)
        cells += f"{before:.3f} to {after:.3f}", f"{ratio:.2f}"
    return [*cells, " to ".join(f"{it['served_pct']:.2f}" for it in pairs[0])]


@click.command(help=__doc__)
@against_option
@click.option("--case", "cases", type=click.Choice(CASES), multiple=True, default=list(CASES))
@click.option("--runs", type=click.IntRange(min=1), default=3, show_default=True)
def main(against: str, cases: tuple[str, ...], runs: int) -> None:
    """Print the median times, the median ratio within a pair of runs, and the shares served."""
    versions = both(against)
    header = ["Case", *(it for title in _TIMES.values() for it in (title, "Ratio")), "Served %"]
    print(f"From {against} to this checkout:\n")
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for trips, vehicles, seats in map(CASES.get, cases):
        pairs = [[_run(it, trips, vehicles, seats) for it in versions] for _ in range(runs)]
        print(f"| `{trips}`, {vehicles:,} x {seats} | {' | '.join(_cells(pairs))} |", flush=True)


if __name__ == "__main__":
    main()
