"""`tripfit sweep`."""

import sys
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tripfit.areas.coverage import Coverage
from tripfit.settings import Settings, UniformFleet, require_range
from tripfit.tables.unread import merged, noting_unread
from tripfit_cli.options.batch import Several, jobs_option
from tripfit_cli.options.dispatch import fleet_options, noise_options, settings_options
from tripfit_cli.options.maps import MapChoice, coverage_option, map_options
from tripfit_cli.options.traffic import traffic_option
from tripfit_cli.options.trips import reading_options
from tripfit_cli.printing import print_sweep
from tripfit_simulator.day.cells import Zoning
from tripfit_simulator.day.events import Noise
from tripfit_simulator.day.fleet_file import Listed, read_fleet
from tripfit_simulator.day.fleet_size import require_room
from tripfit_simulator.street.terms import in_traffic
from tripfit_simulator.sweep.grid import MAX_RUNS, Grid, series_of
from tripfit_simulator.trips import TripOptions, read_trips

_VARIED = [field.name for field in fields(Grid)]


def _with_grid(command: Callable[..., None]) -> Callable[..., None]:
    """Pass on the lists as `grid`, and one value of each to the options that expect one."""

    @wraps(command)
    def with_grid(**given: Any) -> None:  # noqa: ANN401
        lists = {name: given[name] or [None] for name in _VARIED}
        grid = Grid(**lists)
        given |= {name: values[0] for name, values in lists.items()}
        if given["fleet"]:  # Here --vehicles goes with a file, and says how many of it to take.
            click.get_current_context().set_parameter_source("vehicles", ParameterSource.DEFAULT)
        if "fitness" in grid.strategy:  # Only it may have --measures.
            given["strategy"] = "fitness"
        command(grid=grid, **given)

    return with_grid


@click.command("sweep")
@_with_grid
@map_options
@click.option("--requests", type=Path, required=True, metavar="FILE", help="The trips to replay.")
@fleet_options(or_file=True)
@coverage_option
@noise_options
@traffic_option
@click.option(
    "--target",
    default=95.0,
    show_default=True,
    metavar="PCT",
    help="The share to serve; in traffic, on time.",
)
@click.option("--out", type=Path, metavar="DIR", help="Where to write the table and the plot.")
@jobs_option
@settings_options
@reading_options
def command(  # noqa: PLR0913
    *,
    map_choice: MapChoice,
    requests: Path,
    grid: Grid,
    fleet: UniformFleet | Path,
    coverage: Coverage | None,
    noise: float,
    seed: int,
    traffic: float | None,
    target: float,
    out: Path | None,
    jobs: int | None,
    settings: Settings,
    trip_options: TripOptions,
) -> None:
    """Compare fleets, and name the smallest that is enough.

    --vehicles, --capacity, --window and --strategy each take a list, such as 40,60,80 or 40:80:20.
    Every combination is simulated. With --fleet, --vehicles takes the first so many of the file's.
    """
    from tripfit_simulator.batch import Case, run_cases
    from tripfit_simulator.sweep.files import write_sweep

    require_range("--target", target, 0, 100)
    settings, traffic = in_traffic(settings, traffic, noise)
    if isinstance(fleet, UniformFleet):
        require_room(max(grid.vehicles))
    trips = read_trips(requests, trip_options)
    usual = (
        Listed(fleet, read_fleet(fleet, Zoning.like(trips))) if isinstance(fleet, Path) else fleet
    )
    if isinstance(usual, Listed) and None in grid.vehicles:
        grid = replace(grid, vehicles=[len(usual.vehicles)])
    cases = grid.cases(Case(trips, usual, settings, coverage, Noise(noise, seed), traffic))
    if out:
        out.mkdir(parents=True, exist_ok=True)  # Better to fail before the runs than after.
    with noting_unread() as unread:
        network = map_choice.load()
    finished = dict(run_cases(network, cases, jobs, progress=sys.stderr.isatty()))
    series = series_of([finished[number] for number in range(len(cases))])
    if out:
        write_sweep(series, target, trips.source, out, merged(trips.unread, *unread))
    print_sweep(series, target, out)


for _option in command.params:
    if _option.name in _VARIED:
        _option.type = Several(_option.type, MAX_RUNS)
