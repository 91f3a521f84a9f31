"""`tripfit map`: what becomes of a map."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import click

from tripfit.errors import InputError
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_routing.maps import save_map
from tripfit_routing.maps.loading import import_map
from tripfit_routing.maps.segments import is_two_way, road_km
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork

_PICTURE_SUFFIXES = (".png", ".svg")


@click.command("map")
@map_options
@click.option(
    "--draw",
    "picture",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the map in this .png or .svg file.",
)
@click.option(
    "--save",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write what was kept to this folder, as nodes.csv and edges.csv.",
)
def command(map_choice: MapChoice, picture: Path | None, folder: Path | None) -> None:
    """Report which of a map's roads are kept and dropped, and draw them."""
    source = map_choice.source
    if picture and picture.suffix.lower() not in _PICTURE_SUFFIXES:
        msg = f"--draw is {picture}. Give a name that ends in .png or .svg."
        raise InputError(msg)
    if folder and isinstance(source, Path) and folder.resolve() == source.resolve():
        msg = f"--save is {folder}, which would overwrite the map itself. Give another folder."
        raise InputError(msg)
    if folder and map_choice.speeds:
        msg = (
            "A saved folder cannot hold speeds by the hour. Leave out --speeds, and give it later."
        )
        raise InputError(msg)

    imported = import_map(
        source,
        speed_factor=map_choice.speed_factor,
        speeds=map_choice.speeds,
        turns=map_choice.turns,
    )
    for line in (
        *_section("Kept", {**_kept(imported.network), **imported.kept}),
        *_section("Dropped", imported.dropped),
        *_section("Assumed", imported.assumed),
    ):
        click.echo(line)
    if picture:
        from tripfit_routing.maps.drawing import draw_map

        picture.parent.mkdir(parents=True, exist_ok=True)
        draw_map(imported, picture, title=source.name)
        click.echo(f"Drawn in {picture}")
    if folder:
        save_map(imported.network, folder)
        click.echo(f"Saved in {folder}")


def _kept(network: RoadNetwork) -> dict[str, float]:
    tail, head, length_m = network.edge_from, network.edge_to, network.edge_m
    total_km = road_km(tail, head, length_m)
    kept = {
        "nodes": len(network.lat),
        "directed edges": len(tail),
        "km of road": total_km,
        "km of it one-way": float(length_m[~is_two_way(tail, head)].sum() / 1000),
    }
    if len(boarding := network.boarding_edges):
        boarding_km = road_km(tail[boarding], head[boarding], length_m[boarding])
        closed_km = max(total_km - boarding_km, 0.0)
        kept["km of it motorway, tunnel or bridge, where nobody boards"] = closed_km
    kept["km/h on average"] = float(length_m.sum() / network.edge_ms.sum() * 3600)
    if len(times_ms := network.turns.ms):
        kept["forbidden turns"] = int((times_ms == FORBIDDEN_MS).sum())
        kept["turns that take extra time, such as U-turns"] = int((times_ms < FORBIDDEN_MS).sum())
    return kept


def _section(title: str, amounts: Mapping[str, float]) -> Iterator[str]:
    yield title if amounts else f"{title} nothing"
    for what, amount in amounts.items():
        yield f"{amount:>12,{'d' if isinstance(amount, int) else '.1f'}}  {what}"
