"""How many promises are kept in traffic, with each --on-time."""

import time
from collections.abc import Callable

import click
import numpy as np

from benchmarks.cases import Case, generated, generated_trips, recorded
from benchmarks.inputs import data_dir
from tripfit_simulator import Run, Settings, UniformFleet, load_map, simulate

_TARGETS_PCT = (80, 90, 95)
_BOARDING_S, _WINDOW_S = 30, 600
_TITLES = (
    *("Map", "`--on-time`", "Promises kept", "Accepted", "Served on time"),
    *("Learned factor", "Margin, s", "CPU, s"),
)


def _manhattan() -> Case:
    """Return every 40th taxi trip from 07:00 to 15:00."""
    case = recorded("day", vehicles=16, capacity=4)
    hour = case.trips.pickup_ms // 3_600_000 % 24
    return case._replace(trips=case.trips.take(np.flatnonzero((hour >= 7) & (hour < 15))[::40]))  # noqa: PLR2004


def _krems() -> Case:
    network = load_map(data_dir() / "maps" / "krems.osm.gz")
    trips = generated_trips(network, requests=3000, hours=12)
    return Case(network, trips, UniformFleet(vehicles=11, capacity=4))


_CASES: dict[str, Callable[[], Case]] = {
    "manhattan": _manhattan,
    "krems": _krems,
    "andorra": lambda: generated("andorra", requests=2000, hours=11, vehicles=24),
}


@click.command(help=__doc__)
@click.argument("maps", nargs=-1, type=click.Choice(list(_CASES)))
@click.option("--traffic", default=1.3, show_default=True, help="True time over the map's.")
@click.option("--on-time", "targets", type=float, multiple=True, help="Only these; 0 is none.")
@click.option("--seed", default=0, show_default=True)
def main(maps: tuple[str, ...], traffic: float, targets: tuple[float, ...], seed: int) -> None:
    """Print a row for each run. The first third of the requests count in no share."""
    print(f"| {' | '.join(_TITLES)} |\n|---|{'--:|' * (len(_TITLES) - 1)}")
    for name in maps or _CASES:
        case = _CASES[name]()
        for pct in targets or _TARGETS_PCT:
            settings = Settings(window_s=_WINDOW_S, boarding_s=_BOARDING_S, on_time_pct=pct or None)
            began_s = time.process_time()
            run = simulate(*case, settings, traffic=traffic, seed=seed)
            cells = [name.title(), f"{pct:g}" if pct else "none", *_settled(run), *_learned(run)]
            print(f"| {' | '.join(cells)} | {time.process_time() - began_s:.0f} |", flush=True)


def _settled(run: Run) -> list[str]:
    rows = np.argsort(run.trips.pickup_ms, kind="stable")[len(run.trips) // 3 :]
    owed, kept = run.outcomes.owed[rows].sum(), run.outcomes.kept[rows].sum()
    accepted = (~run.outcomes.rejected[rows]).sum()
    return [f"{kept / owed:.1%}", f"{accepted:,} of {len(rows):,}", f"{kept:,}"]


def _learned(run: Run) -> list[str]:
    formats = {"learned_pace": ".2f", "margin_s": ".0f"}
    return [format(run.summary[it], formats[it]) if it in run.summary else "" for it in formats]


if __name__ == "__main__":
    main()
