"""The options with which every command chooses its map."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click

from tripfit.areas.coverage import read_coverage
from tripfit.cache import cache_dir, written_whole
from tripfit_routing.maps import Place, load_map
from tripfit_routing.network import RoadNetwork


@dataclass(frozen=True, slots=True, kw_only=True)
class MapChoice:
    """The arguments for `load_map`."""

    source: Path | Place
    speed_factor: float
    speeds: Path | None = None
    turns: bool = True

    def load(self, *, footways: bool = False) -> RoadNetwork:
        """Read the map."""
        return load_map(
            self.source,
            speed_factor=self.speed_factor,
            speeds=self.speeds,
            turns=self.turns,
            footways=footways,
        )


def map_options(command: Callable[..., Any], *, required: bool = True) -> Callable[..., Any]:
    """Add the options that choose a map, and pass them on as `map_choice`, or None."""

    @click.option(
        "--map",
        "map_name",
        metavar="PATH",
        help="An OpenStreetMap or GraphML file, roads as lines in GeoJSON, a shapefile or a "
        "GeoPackage, a folder with nodes.csv and edges.csv, or demo.",
    )
    @click.option("--place", metavar="NAME", help="A place to download, instead of --map.")
    @click.option(
        "--speed-factor",
        type=float,
        default=1.0,
        show_default=True,
        help="Multiplies every speed, to allow for traffic: 0.5 doubles travel times.",
    )
    @click.option(
        "--speeds",
        type=Path,
        metavar="FILE",
        help="Speeds by road and hour, from tripfit calibrate or written by hand.",
    )
    @click.option("--no-turns", is_flag=True, help="Ignore turn restrictions, and U-turns' cost.")
    @wraps(command)
    def with_map(
        *args: object,
        map_name: str | None,
        place: str | None,
        speed_factor: float,
        speeds: Path | None,
        no_turns: bool,
        **rest: object,
    ) -> object:
        if not (required or map_name or place):
            return command(*args, map_choice=None, **rest)
        choice = MapChoice(
            source=_source(map_name, place),
            speed_factor=speed_factor,
            speeds=speeds,
            turns=not no_turns,
        )
        return command(*args, map_choice=choice, **rest)

    return with_map


def coverage_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--service-area`, and pass what its file holds on as `coverage`, or None."""

    @click.option(
        "--service-area",
        type=Path,
        metavar="FILE",
        help="Polygons in GeoJSON, a shapefile or a GeoPackage, with opening hours if any. "
        "Other trips are rejected.",
    )
    @wraps(command)
    def with_coverage(*args: object, service_area: Path | None, **rest: object) -> object:
        return command(*args, coverage=service_area and read_coverage(service_area), **rest)

    return with_coverage


def map_path(name: str, folder: Path = Path()) -> Path:
    """Return the path of a map. `demo` is the generated town, unless something is so named."""
    path = folder / Path(name).expanduser()
    if name == "demo" and not path.exists():
        path = cache_dir("maps") / f"demo-town-{version('tripfit')}"
        if not path.exists():
            from tripfit_simulator.demo import demo_town
            from tripfit_simulator.demo.names import save_town

            with suppress(OSError), written_whole(path) as draft:  # Another process may be first.
                save_town(demo_town(), draft)
    return path


def _source(path: str | None, place: str | None) -> Path | Place:
    if path and not place:
        return map_path(path)
    if place and not path:
        return Place(place)
    msg = "Give --map or --place, not both." if place else "Give a map: --map PATH or --place NAME."
    raise click.UsageError(msg, click.get_current_context())
