"""`tripfit simulate`."""

import sys
from pathlib import Path

import click

from tripfit.areas.coverage import Coverage
from tripfit.settings import Settings, UniformFleet
from tripfit_cli.options.dispatch import disruption_options, fleet_options, settings_options
from tripfit_cli.options.maps import MapChoice, coverage_option, map_options
from tripfit_cli.options.prices import price_options
from tripfit_cli.options.traffic import traffic_option
from tripfit_cli.options.trips import reading_options
from tripfit_cli.printing import print_summary
from tripfit_simulator.trips import TripOptions, read_trips


@click.command("simulate")
@map_options
@click.option("--requests", type=Path, required=True, metavar="FILE", help="The trips to replay.")
@fleet_options(or_file=True)
@coverage_option
@disruption_options
@traffic_option
@price_options(click.FLOAT)
@click.option("--out", type=Path, metavar="DIR", help="Where to write the run's files.")
@click.option(
    "--routes",
    type=Path,
    metavar="FILE",
    help="Where to write the routes with their times, as .geojson or .gpkg.",
)
@settings_options
@reading_options
def command(  # noqa: PLR0913
    *,
    map_choice: MapChoice,
    requests: Path,
    fleet: UniformFleet | Path,
    coverage: Coverage | None,
    events: Path | None,
    noise: float,
    seed: int,
    traffic: float | None,
    cost_per_hour: float | None,
    cost_per_km: float | None,
    out: Path | None,
    routes: Path | None,
    settings: Settings,
    trip_options: TripOptions,
) -> None:
    """Replay recorded trips through the dispatcher, and report."""
    trips = read_trips(requests, trip_options)
    from tripfit_simulator.routes.files import prepare_routes
    from tripfit_simulator.run import prepare_folder
    from tripfit_simulator.simulation import simulate

    if out:
        prepare_folder(out, requests, fleet, events)  # Better to fail before the run than after.
    if routes:  # Any path that the command was given may be an input.
        given = click.get_current_context().params
        prepare_routes(routes, map_choice.source, *(given[it] for it in given if it != "routes"))
    run = simulate(
        map_choice.source,
        trips,
        fleet,
        settings,
        speed_factor=map_choice.speed_factor,
        speeds=map_choice.speeds,
        turns=map_choice.turns,
        service_area=coverage,
        events=events,
        noise=noise,
        traffic=traffic,
        seed=seed,
        cost_per_hour=cost_per_hour,
        cost_per_km=cost_per_km,
        progress=sys.stderr.isatty(),
    )
    if out:
        run.write(out)
    if routes:
        run.write_routes(routes)
    print_summary(run.summary, out)
