"""What a request costs with speeds and turns, beside the same map without. Runs take turns."""

from statistics import median

import click

from benchmarks.calibration import calibrated, manhattan_2016
from benchmarks.cases import Case, recorded
from benchmarks.features import timed, verdict
from benchmarks.inputs import data_dir
from tripfit_simulator import Settings, load_map

_FLEETS = (("peak", 500, 4), ("peak", 2000, 10))
_LIKE_THE_RUSH = 0.33  # One factor that makes rides about as long as the speeds do.


@click.command(help=__doc__)
@click.option("--runs", type=click.IntRange(min=1), default=3, show_default=True)
def main(runs: int) -> None:
    """Print the median CPU ms per request, and check one run with speeds and turns."""
    with_turns, records = manhattan_2016(data_dir())
    plain = load_map(data_dir() / "maps" / "manhattan.osm.pbf", turns=False)
    networks = {
        "Neither": plain,
        f"A factor of {_LIKE_THE_RUSH}": load_map(plain, speed_factor=_LIKE_THE_RUSH),
        "Turns": with_turns,
        "Speeds and turns": calibrated(with_turns, records),
    }
    print(f"| Case | {' | '.join(networks)} | Check |\n|---|{'--:|' * len(networks)}---|")
    for name, vehicles, seats in _FLEETS:
        _, trips, fleet = recorded(name, vehicles, seats)
        cases = [Case(network, trips, fleet) for network in networks.values()]
        rounds = [[timed(case, Settings()) for case in cases] for _ in range(runs)]
        cells = [f"{median(ms for _, ms in it):.2f}" for it in zip(*rounds, strict=True)]
        checked = verdict(cases[-1], rounds[-1][-1][0])
        print(f"| `{name}`, {vehicles:,} x {seats} | {' | '.join(cells)} | {checked} |", flush=True)


if __name__ == "__main__":
    main()
