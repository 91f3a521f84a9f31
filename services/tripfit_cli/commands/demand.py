"""`tripfit demand`."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tripfit.tables.undated import USUAL_DATE, midnight_ms
from tripfit_cli.options import option, together
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_cli.options.trips import column_option, layout_options, zone_options
from tripfit_cli.printing import print_demand
from tripfit_simulator.demand.drawing import MOST_DRAWS, Recipe, prepare_files, write_day
from tripfit_simulator.demand.flows import FlowOptions, read_flows
from tripfit_simulator.demand.model import Travel
from tripfit_simulator.demand.population import read_population
from tripfit_simulator.demand.profile import Profile

_OF_A_POPULATION = ("population", "attraction", "decay_km")
_OF_A_TABLE = ("columns", "encoding", "sheet", "swap_lat_lon", "skip_bad_rows")


def _parse_share(_context: click.Context, _option: click.Parameter, text: str) -> float:
    in_percent = text.strip().endswith("%")
    try:
        share = float(text.strip().removesuffix("%")) / (100 if in_percent else 1)
    except ValueError:
        share = math.nan
    if not 0 < share < math.inf or (share > 1 and not in_percent):
        msg = f"{text!r} is no share. Write 5% or 0.05 for a twentieth, and 150% for more than all."
        raise click.BadParameter(msg)
    return share


_source_options = together(
    click.option("--flows", type=Path, metavar="FILE", help="Trips between zones, or points."),
    click.option(
        "--count",
        multiple=True,
        metavar="COLUMN",
        help="The column of --flows with the trips. Repeat it to add several up.",
    ),
    zone_options,
    click.option("--population", metavar="FIELD", help="Without --flows: each zone's people."),
    click.option(
        "--attraction",
        metavar="FIELD",
        help="What draws them to a zone, such as its jobs; by default, its people.",
    ),
    option("--decay-km", default=3.0, text="A zone's pull falls to 37% over this distance."),
)
_day_options = together(
    option(
        "--share",
        default="100%",
        callback=_parse_share,
        metavar="SHARE",
        text="Of the flows, or of the people, that ride: 5% or 0.05.",
    ),
    option(
        "--profile",
        default="day",
        metavar="HOURS",
        text="When: day, spans with weights such as 7-9=3,9-18=2, or a file of hour and weight.",
    ),
    click.option("--returns", metavar="HOURS", help="Add each trip's way back, in these hours."),
    option("--date", default=USUAL_DATE, metavar="DATE", text="The day of the trips."),
    option("--seed", type=click.IntRange(min=0), default=0, text="The same seed, the same trips."),
    option("--draws", type=click.IntRange(1, MOST_DRAWS), default=1, text="How many days to draw."),
)


@click.command("demand")
@_source_options
@partial(map_options, required=False)
@_day_options
@click.option(
    "--out",
    type=Path,
    required=True,
    metavar="PATH",
    help="The trips file to write; with several --draws, a folder of them.",
)
@column_option("Name a column of the flows, as in origin=Home. Repeatable.")
@layout_options
def command(*, map_choice: MapChoice | None, draws: int, out: Path, **given: Any) -> None:  # noqa: ANN401
    """Draw trips from a table of flows, or from a population.

    Their ends are places where one can board on the map; with no map, anywhere in their zones.
    """
    hours = {it: given[it] for it in ("profile", "returns") if given[it]}
    profiles = {name: Profile.read(text, f"--{name}") for name, text in hours.items()}
    recipe = Recipe(
        midnight_ms=midnight_ms(given["date"]),
        travel=_travel(map_choice, given),
        share=given["share"],
        **profiles,
    )
    inputs = given["flows"], given["zones"], map_choice and map_choice.source, *hours.values()
    files = prepare_files(out, draws, (Path(it) for it in inputs if isinstance(it, str | Path)))
    counts, total_km = [], 0.0
    for number, file in enumerate(files, start=1):
        day = recipe.draw(given["seed"], number)
        write_day(day, recipe.travel.names, file)
        counts.append(len(day.pickup_ms))
        total_km += day.straight_km().sum()
    print_demand(recipe, counts, total_km / sum(counts), out)


def _travel(map_choice: MapChoice | None, given: dict[str, Any]) -> Travel:
    context, flows = click.get_current_context(), given["flows"]
    if not (flows or given["zones"]):
        msg = "Give --flows FILE, or --zones FILE with --population FIELD."
        raise click.UsageError(msg, context)
    for param in context.command.params:
        is_idle = param.name in (_OF_A_POPULATION if flows else ("count", *_OF_A_TABLE))
        if is_idle and context.get_parameter_source(str(param.name)) is ParameterSource.COMMANDLINE:
            msg = (
                f"{param.opts[0]} {'does not go with' if flows else 'needs'} --flows. Leave it out."
            )
            raise click.UsageError(msg, context)
    network = map_choice.load() if map_choice else None
    if flows:
        options = FlowOptions(**{it: given[it] for it in ("zones", "zone_id", *_OF_A_TABLE)})
        return read_flows(flows, options, given["count"], network)
    of_people = {it: given[it] for it in ("zone_id", *_OF_A_POPULATION)}
    return read_population(given["zones"], network, **of_people)
