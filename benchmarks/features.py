"""Measures what rebalancing and re-optimisation gain and cost, and prints a Markdown table."""

import sys
import tempfile
import time
from functools import partial

import click
import numpy as np

from benchmarks.cases import Case, generated, recorded
from tripfit_simulator import Run, Settings, check_run, simulate

CASES = {
    "peak": partial(recorded, "peak", 500, 4),
    "stretched": partial(recorded, "peak", 400, 4),
    "every6th": partial(recorded, "every6th", 100, 3),
    "day": partial(recorded, "day", 500, 4),
    "generous": partial(recorded, "peak", 2000, 10),
    "offpeak": partial(recorded, "offpeak", 250, 4),
    "mannheim": partial(generated, "mannheim-heidelberg", requests=6000, hours=4, vehicles=300),
    "andorra": partial(generated, "andorra", requests=1500, hours=10, vehicles=40),
    "demo": partial(generated, "demo", requests=1500, hours=5, vehicles=40),
}
VARIANTS = {
    "exact": Settings(rebalance=False, reoptimise=False, strategy="exact"),
    "neither": Settings(rebalance=False, reoptimise=False),
    "reoptimise": Settings(rebalance=False),
    "rebalance": Settings(reoptimise=False),
    "both": Settings(),
    "walks": Settings(rebalance=False, reoptimise=False, walk_s=300),
    "both-and-walks": Settings(walk_s=300),
    "free-vehicles": Settings(vehicle_cost_s=0),
}
_FIGURES = {
    "served_pct": ("Served %", ".1f"),
    "served_by_direct_time_pct": ("By direct time %", ".1f"),
    "used_vehicles": ("Used", ","),
    "driven_km": ("Driven km", ",.0f"),
    "empty_km": ("Empty km", ",.0f"),
    "wait_mean_s": ("Wait s", ".0f"),
    "door_to_door_mean_s": ("Door to door s", ".0f"),
}


def timed(case: Case, settings: Settings) -> tuple[Run, float]:
    """Return the run, and its CPU time less that of a run of one request, per request in ms."""
    took_s = []
    for trips in (first := case.trips.take(np.arange(1)), first, case.trips):  # Once to warm up.
        began_s = time.process_time()
        run = simulate(case.network, trips, case.fleet, settings)
        took_s.append(time.process_time() - began_s)
    return run, 1000 * (took_s[2] - took_s[1]) / len(case.trips)


def verdict(case: Case, run: Run) -> str:
    """Check a run, and stop if it broke a rule."""
    with tempfile.TemporaryDirectory() as folder:
        run.write(folder)
        if violations := check_run(case.network, folder):
            sys.exit(f"The check found {len(violations)} violations. The first: {violations[0]}")
    return "passed"


def _print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


@click.command(help=__doc__)
@click.option("--case", "cases", type=click.Choice(CASES), multiple=True, default=list(CASES))
@click.option("--with", "names", type=click.Choice(VARIANTS), multiple=True, default=list(VARIANTS))
@click.option("--check/--no-check", default=True, help="Run `tripfit check` on each run.")
def main(cases: tuple[str, ...], names: tuple[str, ...], *, check: bool) -> None:
    """Run each variant on each case."""
    header = ("Case", "With", *(title for title, _ in _FIGURES.values()), "CPU ms", "Check")
    _print_row(*header)
    _print_row(*["---"] * len(header))
    for title in cases:
        case = CASES[title]()
        for name in names:
            run, took_ms = timed(case, VARIANTS[name])
            figures = (format(run.summary[key], form) for key, (_, form) in _FIGURES.items())
            checked = verdict(case, run) if check else "not run"
            _print_row(title, name, *figures, f"{took_ms:.2f}", checked)


if __name__ == "__main__":
    main()
