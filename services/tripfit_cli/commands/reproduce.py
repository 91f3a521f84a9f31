"""`tripfit reproduce`."""

import sys
from pathlib import Path

import click

from tripfit_cli.options.batch import jobs_option
from tripfit_cli.options.dispatch import LatLon
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_cli.options.trips import reading_options
from tripfit_cli.printing import print_verdicts
from tripfit_simulator.trips import TripOptions, placed, read_trips


@click.command("reproduce")
@map_options
@click.option("--requests", type=Path, required=True, metavar="FILE", help="One day of trips.")
@click.option("--depot", type=LatLon(), help="Where vehicles start; by default, centrally.")
@click.option("--out", type=Path, default="out/paper", show_default=True, metavar="DIR")
@jobs_option
@reading_options
def command(
    map_choice: MapChoice,
    requests: Path,
    depot: tuple[float, float] | None,
    out: Path,
    jobs: int | None,
    trip_options: TripOptions,
) -> None:
    """Repeat the paper's experiment. If interrupted, run it again to resume."""
    from tripfit_simulator.paper import reproduce

    day = read_trips(requests, trip_options)
    network = map_choice.load()
    day = placed(day, network)
    print_verdicts(
        reproduce(network, day, depot, out, jobs=jobs, progress=sys.stderr.isatty()), out
    )
