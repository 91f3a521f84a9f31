"""The options that define a running system's areas."""

from functools import partial, wraps
from pathlib import Path

import click

from tripfit.areas.coverage import Coverage
from tripfit.settings import Settings, UniformFleet
from tripfit_cli.options import Command, together
from tripfit_cli.options.area_file import read_areas
from tripfit_cli.options.area_plan import plan_area
from tripfit_cli.options.dispatch import fleet_options, settings_options
from tripfit_cli.options.maps import MapChoice, coverage_option, map_options
from tripfit_simulator.day.cells import ON_THE_WALL_CLOCK, Zoning


def area_options(command: Command) -> Command:
    """Add the options that define areas, and pass them on as `plans`."""

    @wraps(command)
    def with_plans(  # noqa: PLR0913, PLR0917
        map_choice: MapChoice | None,
        coverage: Coverage | None,
        gofs: Path | None,
        areas: Path | None,
        fleet: UniformFleet | Path | None,
        settings: Settings,
        timezone: str | None,
        places: Path | None,
        **given: object,
    ) -> object:
        file, uniform = (fleet, None) if isinstance(fleet, Path) else (None, fleet)
        zoning = Zoning() if given.get("clock") == "replay" else ON_THE_WALL_CLOCK
        if areas and (coverage or gofs or file):
            msg = "With --areas, give service_area, gofs and fleet in that file, for each area."
            raise click.UsageError(msg, click.get_current_context())
        if areas and places:
            msg = "With --areas, give places in that file, for each area."
            raise click.UsageError(msg, click.get_current_context())
        if areas and not map_choice:
            plans = read_areas(
                areas, settings, uniform, zoning, _usual_driving() | {"timezone": timezone}
            )
        elif map_choice and not areas:
            plan = plan_area(
                map_choice=map_choice,
                settings=settings,
                fleet=fleet,
                coverage=coverage,
                gofs=gofs,
                zoning=zoning,
                timezone=timezone,
                places=places,
            )
            plans = [plan]
        else:
            msg = "Give either --map (TRIPFIT_MAP) or --areas (TRIPFIT_AREAS)."
            raise click.UsageError(msg, click.get_current_context())
        for plan in plans:
            _check(plan.settings)
        return command(plans=plans, **given)

    return together(
        partial(map_options, required=False),
        coverage_option,
        click.option("--timezone", metavar="ZONE", help="The local clock, as in Europe/Vienna."),
        click.option("--places", type=Path, metavar="FILE", help="Stops to search: CSV or GTFS."),
        click.option("--gofs", type=Path, metavar="FILE", help="Publish a feed that needs no key."),
        click.option("--areas", type=Path, metavar="FILE", help="Several areas, instead of --map."),
        fleet_options(required=False, or_file=True),
        settings_options,
    )(with_plans)


def _usual_driving() -> dict[str, object]:
    """Return what the options say of every area's map, by the keys of an areas file."""
    given = click.get_current_context().params
    if given["speeds"]:
        msg = "With --areas, give speeds in that file, for each area."
        raise click.UsageError(msg, click.get_current_context())
    return {"speed_factor": given["speed_factor"], "turns": not given["no_turns"]}


def _check(settings: Settings) -> None:
    from tripfit_sorter.measures import named_measures

    named_measures(settings.measures)
    if not settings.live:
        msg = "booking is prebooked, which only a simulation can be. Leave it out."
        raise click.UsageError(msg, click.get_current_context())
