"""`tripfit sweep`."""

import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import fields, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tripfit.areas.coverage import Coverage
from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet, require_range
from tripfit.tables.unread import merged, noting_unread
from tripfit_cli.options import option
from tripfit_cli.options.batch import Several, jobs_option
from tripfit_cli.options.dispatch import fleet_options, noise_options, settings_options
from tripfit_cli.options.maps import MapChoice, coverage_option, map_options
from tripfit_cli.options.prices import BySeats, PriceBySeats, price_options, prices_by_capacity
from tripfit_cli.options.traffic import traffic_option
from tripfit_cli.options.trips import reading_options
from tripfit_cli.printing import print_sweep
from tripfit_simulator.batch import Case, Runner
from tripfit_simulator.day.cells import Zoning
from tripfit_simulator.day.events import Noise
from tripfit_simulator.day.fleet_file import Listed, read_fleet
from tripfit_simulator.day.fleet_size import require_room
from tripfit_simulator.street.terms import in_traffic
from tripfit_simulator.sweep.days import MAX_DAYS, Day, days_of, require_chance, trips_files
from tripfit_simulator.sweep.findings import Goal
from tripfit_simulator.sweep.grid import MAX_RUNS, Grid
from tripfit_simulator.sweep.sweeping import sweep
from tripfit_simulator.trips import TripOptions, read_trips

_VARIED = [field.name for field in fields(Grid)]


def _with_grid(command: Callable[..., None]) -> Callable[..., None]:
    """Pass on the lists as `grid`, and one value of each to the options that expect one."""

    @wraps(command)
    def with_grid(**given: Any) -> None:  # noqa: ANN401
        lists = {name: given[name] or [None] for name in _VARIED}
        if given["search"]:
            lists["vehicles"] = given["vehicles"] or [1]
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
@click.option(
    "--requests",
    type=Path,
    required=True,
    metavar="FILE ...",
    help="The trips to replay: a file for each day or draw, or a folder of them.",
)
@click.argument("more_requests", nargs=-1, type=Path, metavar="")
@click.option("--by-date", is_flag=True, help="Take each date in the trips as a day of its own.")
@option(
    "--draws",
    type=click.IntRange(1, MAX_DAYS),
    default=1,
    metavar="K",
    text="Repeat each day with this many seeds, from --seed on.",
)
@fleet_options(or_file=True)
@click.option("--search", is_flag=True, help="Find the size; --vehicles is only where to begin.")
@coverage_option
@noise_options
@traffic_option
@option("--target", default=95.0, metavar="PCT", text="The share to serve; in traffic, on time.")
@option(
    "--confidence",
    default=90.0,
    metavar="PCT",
    text="The share of the days or draws on which a fleet must meet the target.",
)
@price_options(PriceBySeats())
@click.option("--out", type=Path, metavar="DIR", help="Where to write the table and the plot.")
@jobs_option
@settings_options
@reading_options
def command(  # noqa: PLR0913
    *,
    map_choice: MapChoice,
    requests: Path,
    more_requests: tuple[Path, ...],
    by_date: bool,
    draws: int,
    grid: Grid,
    fleet: UniformFleet | Path,
    search: bool,
    coverage: Coverage | None,
    noise: float,
    seed: int,
    traffic: float | None,
    target: float,
    confidence: float,
    cost_per_hour: BySeats | None,
    cost_per_km: BySeats | None,
    out: Path | None,
    jobs: int | None,
    settings: Settings,
    trip_options: TripOptions,
) -> None:
    """Compare fleets, and name the smallest that is enough, and the cheapest.

    --vehicles, --capacity, --window and --strategy each take a list, such as 40,60,80 or 40:80:20.
    Every combination is simulated. With --fleet, --vehicles takes the first so many of the file's.
    A price may differ by capacity, as in --cost-per-hour 4=35,8=45.
    """
    require_range("--target", target, 0, 100)
    require_range("--confidence", confidence, 0, 100)
    settings, traffic = in_traffic(settings, traffic, noise)
    variants = grid.variants(prices_by_capacity(grid.capacity, cost_per_hour, cost_per_km))
    if isinstance(fleet, UniformFleet):
        require_room(max(grid.vehicles))
    paths = [requests, *more_requests]
    if out and out.resolve() in {it.resolve() for it in paths}:
        msg = (
            f"{out} holds the trips, and the sweep's files would pass for more. Give another --out."
        )
        raise InputError(msg)
    files = [read_trips(it, trip_options) for it in trips_files(paths)]
    if not (traffic or noise):
        require_chance(files, draws)
    if out:
        out.mkdir(parents=True, exist_ok=True)  # Better to fail before the runs than after.
    with noting_unread() as unread:
        network = map_choice.load(footways=settings.has_walks)
        days = days_of(files, network, range(seed, seed + draws), by_date=by_date)
        fleets = [_on_the_day(fleet, it) for it in days]
    if isinstance(fleets[0], Listed) and None in grid.vehicles:
        grid = replace(grid, vehicles=[len(fleets[0].vehicles)])
    cases = [
        (day, Case(day.trips, own, settings, coverage, Noise(noise, day.seed), traffic))
        for day, own in zip(days, fleets, strict=True)
    ]
    goal = Goal(target, confidence)
    with closing(Runner(network, jobs, progress=sys.stderr.isatty())) as runner:
        found = sweep(runner, cases, variants, grid.vehicles, goal, search=search)
    if out:
        from tripfit_simulator.sweep.files import write_sweep  # matplotlib is slow to import.

        columns = merged(*(it.unread for it in files), *unread)
        factor, is_listed = map_choice.speed_factor, isinstance(fleet, Path)
        write_sweep(found, out, columns, speed_factor=factor, is_listed=is_listed)
    print_sweep(found, out)


def _on_the_day(fleet: UniformFleet | Path, day: Day) -> UniformFleet | Listed:
    """Read a fleet file for each day, as its times may have no date."""
    if isinstance(fleet, Path):
        return Listed(fleet, read_fleet(fleet, Zoning.like(day.trips)))
    return fleet


for _option in command.params:
    if _option.name in _VARIED:
        _option.type = Several(_option.type, MAX_RUNS)
