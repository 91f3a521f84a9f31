"""Reads a TOML file of service areas. docs/operations.md shows one."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from tripfit.areas.coverage import read_coverage
from tripfit.errors import InputError, InputWarning
from tripfit.settings import Settings, UniformFleet
from tripfit_cli.options.area_plan import plan_area
from tripfit_cli.options.maps import MapChoice, map_path
from tripfit_cli.options.toml_file import read_toml, unknown_settings
from tripfit_routing.areas import AreaPlan
from tripfit_simulator.day.cells import ON_THE_WALL_CLOCK, Zoning

_RULES = [field.name for field in fields(Settings)]
_FLEET = [field.name for field in fields(UniformFleet)]
_MAP = [
    *("map", "speed_factor", "speeds", "turns", "places"),
    *("service_area", "gofs", "fleet", "timezone"),
]
_MOST_AREAS_NAMED = 20
_TYPES = get_type_hints(Settings) | {
    "measures": str | list[str] | None,
    "speed_factor": float,
    "speeds": str,
    "turns": bool,
    "service_area": str,
    "gofs": str,
    "places": str,
    "fleet": str,
    "timezone": str | None,
}


def read_areas(
    path: Path,
    settings: Settings,
    fleet: UniformFleet | None,
    zoning: Zoning = ON_THE_WALL_CLOCK,
    driving: Mapping[str, object] | None = None,
) -> list[AreaPlan]:
    """Read each table of the file as an area. What it leaves out is as given here."""
    tables = read_toml(path)
    if not tables:
        msg = f'{path} has no area. Begin one with [NAME] and map = "PATH".'
        raise InputError(msg)
    _refuse_unknown(path, tables)
    usual = asdict(settings) | (asdict(fleet) if fleet else {})
    usual |= {"speed_factor": 1.0, "turns": True, "timezone": None, **(driving or {})}
    plans = []
    for name, table in tables.items():
        try:
            plans.append(_plan(name, table, usual, path.parent, zoning))
        except (InputError, msgspec.ValidationError) as error:
            msg = f"{path}, area {name}: {error}"
            raise InputError(msg) from error
    if unused := [
        f"{', '.join(keys)} in area {plan.name}"
        for plan in plans
        if not plan.fleet and (keys := [key for key in tables[plan.name] if key in _FLEET])
    ]:
        text = f"{path}: These are not used without vehicles = NUMBER: {'; '.join(unused)}."
        warnings.warn(text, InputWarning, stacklevel=2)
    return plans


def _refuse_unknown(path: Path, tables: dict[str, Any]) -> None:
    problems = [
        f"area {name}: {problem}"
        for name, table in tables.items()
        if isinstance(table, dict) and (problem := unknown_settings(table, _MAP + _FLEET + _RULES))
    ]
    if problems:
        msg = f"{path}, {' In '.join(problems[:_MOST_AREAS_NAMED])}"
        raise InputError(msg)


def _plan(
    name: str, table: object, usual: dict[str, Any], folder: Path, zoning: Zoning
) -> AreaPlan:
    if not re.fullmatch(r"[\w-]{1,60}", name, re.ASCII):
        msg = "Name an area with up to 60 letters, digits, '_' and '-'."
        raise InputError(msg)
    if not isinstance(table, dict) or not isinstance(table.get("map"), str) or not table["map"]:
        msg = f'It has no map. Write [{name}], and below that map = "PATH".'
        raise InputError(msg)
    given = usual | table
    polygon, gofs = _path(table, "service_area", folder), _path(table, "gofs", folder)
    coverage = read_coverage(polygon) if polygon else None
    if (file := _path(table, "fleet", folder)) and (both := table.keys() & _FLEET):
        msg = f"It has both fleet and {min(both)}. Keep one."
        raise InputError(msg)
    map_choice = MapChoice(
        source=map_path(table["map"], folder),
        speed_factor=_typed(given, "speed_factor"),
        speeds=_path(table, "speeds", folder),
        turns=_typed(given, "turns"),
    )
    if stops := _path(table, "stops", folder):
        given["stops"] = str(stops)
    plan = plan_area(
        map_choice=map_choice,
        settings=Settings(**{key: _typed(given, key) for key in _RULES}),
        fleet=file or (msgspec.convert(given, UniformFleet) if "vehicles" in given else None),
        coverage=coverage,
        gofs=gofs,
        zoning=zoning,
        timezone=_typed(given, "timezone"),
        places=_path(table, "places", folder),
    )
    return replace(plan, name=name)


def _path(table: dict[str, Any], key: str, folder: Path) -> Path | None:
    return folder / Path(_typed(table, key)).expanduser() if key in table else None


def _typed(given: dict[str, Any], key: str) -> Any:  # noqa: ANN401
    try:
        return msgspec.convert(given[key], _TYPES[key])
    except msgspec.ValidationError as error:
        msg = f"{key} is {given[key]!r}. {error}."
        raise InputError(msg) from error
