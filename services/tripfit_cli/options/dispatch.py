"""The options with which commands choose a fleet and the rules of dispatch."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from tripfit.errors import InputWarning
from tripfit.settings import Booking, Settings, Strategy, UniformFleet
from tripfit_cli.options import Decorator, gathered, together
from tripfit_simulator.day.fleet_size import require_room

_USUAL = Settings()


def _setting(flags: str, name: str, text: str, **more: Any) -> Decorator:  # noqa: ANN401
    usual = getattr(_USUAL, name)
    return click.option(flags, name, default=usual, show_default=True, help=text, **more)


def _seconds(flag: str, name: str, text: str) -> Decorator:
    return _setting(flag, name, text, type=float, metavar="SECONDS")


_SETTINGS = [
    _seconds("--window", "window_s", "How late a pick-up, and a drop-off, may be."),
    _seconds("--boarding", "boarding_s", "How long a party takes to board."),
    _seconds("--wheelchair-boarding", "wheelchair_boarding_s", "The same, with a wheelchair."),
    _seconds("--walk", "walk_s", "The longest walk to the vehicle, and from it."),
    _setting("--stops", "stops", "Riders board and alight only at these.", metavar="FILE"),
    _setting(
        "--stops-on-request", "stops_on_request", "Only those who ask go by --stops.", is_flag=True
    ),
    _setting("--horizon-days", "horizon_days", "How far ahead a ride may be booked."),
    _setting("--max-snap", "max_snap_m", "How far from a road a rider may be.", metavar="METRES"),
    _setting(
        "--booking", "booking", "When requests are known.", type=click.Choice(get_args(Booking))
    ),
    _setting(
        "--strategy", "strategy", "How to rank vehicles.", type=click.Choice(get_args(Strategy))
    ),
    _setting(
        "--measures",
        "measures",
        "For fitness: built-in names, or module:function.",
        metavar="A,B,...",
    ),
    _setting("--learn-weights/--fixed-weights", "learn_weights", "Weigh measures by feedback."),
    _setting("--cutoff/--no-cutoff", "cutoff", "Try only the fittest vehicles."),
    _setting("--batch", "batch", "How many vehicles are tried at a time."),
    _setting("--rider-weight", "rider_weight", "What riders' time counts for; driving counts 1."),
    _seconds(
        "--vehicle-cost",
        "vehicle_cost_s",
        "The cost of putting one more vehicle to work.  [default: live, a third of the window]",
    ),
    _seconds(
        "--lift-cost",
        "lift_cost_s",
        "The cost of giving a scarce lift to a party with no wheelchair.  [default: the window]",
    ),
    _setting("--rebalance/--no-rebalance", "rebalance", "Move idle vehicles towards demand."),
    _setting("--reoptimise/--no-reoptimise", "reoptimise", "Move waiting riders where it pays."),
    _seconds("--lock", "lock_s", "Never move a rider whose pick-up is this near."),
    _setting(
        "--plan-ahead/--no-plan-ahead",
        "plan_ahead",
        "Plan far-off bookings again as a whole.  [default: live, with --reoptimise]",
    ),
    _setting("--plan-moves", "plan_moves", "The effort of that, for each booking."),
    _seconds("--plan-lock", "plan_lock_s", "A booking is far off until it is this near."),
    _setting("--confirm-stops", "confirm_stops", "Only a report serves a stop.", is_flag=True),
    _seconds("--silence", "silence_s", "A vehicle with no report for this long is silent."),
    _setting(
        "--on-time",
        "on_time_pct",
        "Learn speeds from the fleet, and leave the margin that keeps this share of promises.",
        type=float,
        metavar="PCT",
    ),
]


class LatLon(click.ParamType[tuple[float, float]]):
    """A place, as two numbers."""

    name = "LAT,LON"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, float]:
        """Read it."""
        try:
            lat, lon = map(float, value.split(","))
        except ValueError:
            self.fail(f"{value!r} is not two numbers. Write it as 40.758,-73.9855.", param, ctx)
        return lat, lon


def _settings(**chosen: Any) -> Settings:  # noqa: ANN401
    source = click.get_current_context().get_parameter_source("walk_s")
    if chosen["stops"] and source is ParameterSource.DEFAULT:
        text = "--stops is given without --walk, so riders must ask at a stop. Try --walk 300."
        warnings.warn(text, InputWarning, stacklevel=2)
    return Settings(**chosen)


settings_options = together(*_SETTINGS, gathered("settings", Settings, _settings))


def fleet_options(*, required: bool = True, or_file: bool = False) -> Decorator:
    """Add the options of a fleet, and pass it on as `fleet`: uniform, a file's path, or None."""
    needed = required and not or_file
    seats: dict[str, Any] = (
        {"required": needed} if required else {"default": 4, "show_default": True}
    )
    options: list[Decorator] = [
        click.option("--vehicles", type=int, required=needed, help="The size of the fleet."),
        click.option("--capacity", type=int, help="Seats in each vehicle.", **seats),
        click.option("--wheelchair-places", default=0, help="In each vehicle, beside the seats."),
        click.option("--depot", type=LatLon(), help="Where they start; by default, centrally."),
    ]
    if or_file:
        text = "Each vehicle's size, start and shift, instead of those four options."
        options.append(click.option("--fleet", type=Path, metavar="FILE", help=text))

    return together(*options, gathered("fleet", UniformFleet, partial(_fleet, required=required)))


def _fleet(*, required: bool, **chosen: Any) -> UniformFleet | Path | None:  # noqa: ANN401
    context = click.get_current_context()
    file: Path | None = context.params.get("fleet")
    if file:
        for name in chosen:
            if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
                msg = f"Give --fleet or --{name.replace('_', '-')}, not both."
                raise click.UsageError(msg, context)
        return file
    for name in ("vehicles", "capacity"):
        if required and chosen[name] is None:
            msg = f"Missing option '--{name}'. Give --vehicles and --capacity, or --fleet."
            raise click.UsageError(msg, context)
    if chosen["vehicles"] is None:
        return None
    fleet = UniformFleet(**chosen)
    if required:  # A simulation, before it reads its files. A service's vehicles take more.
        require_room(fleet.vehicles)
    return fleet


noise_options = together(
    click.option(
        "--noise",
        default=0.0,
        metavar="SHARE",
        help="Random hold-ups, which lengthen driving by this share: 0.1 is a tenth.",
    ),
    click.option(
        "--seed", default=0, show_default=True, help="For --noise, --traffic and --zones."
    ),
)
disruption_options = together(
    click.option("--events", type=Path, metavar="FILE", help="Delays and breakdowns."),
    noise_options,
)
