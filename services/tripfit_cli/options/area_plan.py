"""Assembles an area from what the options, or one table of an areas file, say of it."""

from dataclasses import replace
from pathlib import Path

from tripfit.areas.coverage import Coverage
from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet
from tripfit.tables import ReadOptions
from tripfit.times import check_timezone
from tripfit_cli.options.gofs_file import read_gofs_settings
from tripfit_cli.options.maps import MapChoice
from tripfit_routing.areas import AreaPlan
from tripfit_routing.maps.speeds.reading import read_speeds
from tripfit_routing.places.sources.stops_file import read_stops
from tripfit_simulator.day.cells import Zoning
from tripfit_simulator.day.fleet_file import read_fleet
from tripfit_simulator.day.fleet_size import LIVE_BYTES, require_room


def plan_area(  # noqa: PLR0913
    *,
    map_choice: MapChoice,
    settings: Settings,
    fleet: UniformFleet | Path | None,
    coverage: Coverage | None,
    gofs: Path | None,
    zoning: Zoning,
    timezone: str | None = None,
    places: Path | None = None,
) -> AreaPlan:
    """Read the files that are named. `zoning` is for the times in a fleet file."""
    if isinstance(fleet, UniformFleet):
        require_room(fleet.vehicles, LIVE_BYTES)
    if isinstance(fleet, Path) and map_choice.speeds and zoning.zoned is None:
        zoning = _by_the_clock_of(map_choice.speeds)
    if places:
        read_stops(places)  # A fault shows now, and not once the map is loaded.
    if settings.stops:
        read_stops(stops := Path(settings.stops))
        settings = replace(settings, stops=str(stops.absolute()))  # A replay reads it too.
    published = read_gofs_settings(gofs, coverage) if gofs else None
    timezone = _local_zone(timezone, coverage) or (published.timezone if published else None)
    return AreaPlan(
        map_source=map_choice.source,
        speed_factor=map_choice.speed_factor,
        speeds=map_choice.speeds,
        turns=map_choice.turns,
        timezone=timezone,
        settings=settings,
        fleet=None if isinstance(fleet, Path) else fleet,
        listed=read_fleet(fleet, zoning.in_area(timezone), LIVE_BYTES)
        if isinstance(fleet, Path)
        else (),
        coverage=coverage,
        gofs=published,
        places=places,
    )


def _local_zone(given: str | None, coverage: Coverage | None) -> str | None:
    own = coverage.timezone if coverage else None
    if given is not None:
        check_timezone("timezone", given)
    if given and own and given != own:
        msg = f"timezone is {given!r}, but the service area's is {own}. Leave one of them out."
        raise InputError(msg)
    return given or own


def _by_the_clock_of(speeds: Path) -> Zoning:
    """Read a time with no zone as routing reads those of a replay."""
    return Zoning(options=ReadOptions(timezone=read_speeds(speeds)[0].timezone))
