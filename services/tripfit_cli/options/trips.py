"""The options of every command that reads a trips file."""

from pathlib import Path
from typing import get_args

import click

from tripfit.tables import DateOrder, RepeatedHour
from tripfit_cli.options import Decorator, gathered, together
from tripfit_simulator.trips import TripOptions


def _parse_columns(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, equals, heading = (part.strip() for part in pair.partition("="))
        if not equals:
            msg = f"{pair!r} has no =. Write it like pickup_time=Departure."
            raise click.BadParameter(msg)
        if columns.setdefault(name, heading) != heading:
            msg = f"{name} is given twice. Keep one."
            raise click.BadParameter(msg)
    return columns


def column_option(text: str) -> Decorator:
    """Return `--column`, with this help."""
    return click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="OURS=YOURS",
        callback=_parse_columns,
        help=text,
    )


zone_options = together(
    click.option(
        "--zones",
        type=Path,
        metavar="FILE",
        help="The zones that trips name: GeoJSON, a shapefile or a GeoPackage.",
    ),
    click.option("--zone-id", metavar="FIELD", help="The zones' ids, if several fields would fit."),
)
_time_options = together(
    click.option(
        "--timezone",
        metavar="ZONE",
        help="The zone of times that have none, and of the output, as in America/New_York.",
    ),
    click.option(
        "--repeated-hour",
        type=click.Choice(get_args(RepeatedHour)),
        help="Which is meant by a time that comes twice as the clocks go back.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(get_args(DateOrder)),
        help="The order of day, month and year in dates like 01/02/2024.",
    ),
    click.option(
        "--date",
        metavar="DATE",
        help="The day of times that have none, such as seconds since midnight: 2024-01-31.",
    ),
)
layout_options = together(
    click.option("--encoding", metavar="NAME", help="The file's encoding, as in cp1252."),
    click.option("--sheet", metavar="NAME", help="The sheet, or the zipped file, with the trips."),
    click.option("--swap-lat-lon", is_flag=True, help="Exchange latitudes and longitudes."),
    click.option(
        "--skip-bad-rows",
        is_flag=True,
        help="List rows with an unreadable number or time as unusable, and go on.",
    ),
)
file_options = together(
    zone_options,
    column_option("Name a column of the trips file, as in pickup_time=Departure. Repeatable."),
    _time_options,
    layout_options,
)
reading_options = together(file_options, gathered("trip_options", TripOptions))
