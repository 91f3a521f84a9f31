"""The options with which every command chooses its map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tripfit_routing.maps import Place


@dataclass(frozen=True, slots=True, kw_only=True)
class MapChoice:
    """The arguments for `load_map`."""

    source: Path | Place
    speed_factor: float


def map_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--map`, `--place` and `--speed-factor`, and pass them on as `map_choice`."""

    @click.option(
        "--map",
        "map_path",
        metavar="PATH",
        help="An OpenStreetMap or GraphML file, or a folder with nodes.csv and edges.csv.",
    )
    @click.option("--place", metavar="NAME", help="A place to download, instead of --map.")
    @click.option(
        "--speed-factor",
        type=float,
        default=1.0,
        show_default=True,
        help="Multiplies every speed, to allow for traffic: 0.5 doubles travel times.",
    )
    @wraps(command)
    def with_map(
        *args: object, map_path: str | None, place: str | None, speed_factor: float, **rest: object
    ) -> object:
        choice = MapChoice(source=_source(map_path, place), speed_factor=speed_factor)
        return command(*args, map_choice=choice, **rest)

    return with_map


def _source(map_path: str | None, place: str | None) -> Path | Place:
    if map_path and not place:
        return Path(map_path)
    if place and not map_path:
        return Place(place)
    msg = "Give --map or --place, not both." if place else "Give a map: --map PATH or --place NAME."
    raise click.UsageError(msg, click.get_current_context())
