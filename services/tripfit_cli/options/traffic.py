"""The option that puts simulated drivers in the vehicles."""

import click

traffic_option = click.option(
    "--traffic",
    type=float,
    metavar="FACTOR",
    help="Simulate drivers who take this many times the map's time, give or take, and report.",
)
