"""The options that give a run its cost."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import click

from tripfit.errors import InputError
from tripfit_cli.options import Decorator, together
from tripfit_simulator.prices import Prices

BySeats: TypeAlias = dict[int | None, float]  # Under None is the price for any number of seats.


def price_options(kind: click.ParamType[Any]) -> Decorator:
    """Add `--cost-per-hour` and `--cost-per-km`."""
    texts = {
        "--cost-per-hour": "What a vehicle costs for each hour in service, in any currency.",
        "--cost-per-km": "What it costs besides for each kilometre.",
    }
    return together(
        *(click.option(flag, type=kind, metavar="PRICE", help=text) for flag, text in texts.items())
    )


class PriceBySeats(click.ParamType[BySeats]):
    """One price, or one for each size of vehicle."""

    name = "price"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> BySeats:
        """Read 40, or 4=35,8=45."""
        with suppress(ValueError):
            if "=" not in (text := str(value)):
                return {None: float(text)}
            pairs = [part.split("=") for part in text.split(",")]
            prices: BySeats = {int(seats): float(price) for seats, price in pairs}
            if len(prices) == len(pairs):
                return prices
        remedy = "Write one, as in 0.35, or one for each number of seats, as in 4=35,8=45."
        return self.fail(f"{value!r} is not a price. {remedy}", param, ctx)


def prices_by_capacity(
    capacities: Sequence[int | None], per_hour: BySeats | None, per_km: BySeats | None
) -> dict[int | None, Prices | None]:
    """Return the prices for each capacity of a sweep. That of a fleet file is None."""

    def price(flag: str, given: BySeats | None, seats: int | None) -> float | None:
        if given is None:
            return None
        if (found := given.get(seats, given.get(None))) is not None:
            return found
        lack = f"none for {seats} seats. Add it, or give" if seats else "--fleet needs one. Give"
        msg = f"{flag} has prices by seats, but {lack} one price for all."
        raise InputError(msg)

    return {
        seats: Prices.given(
            price("--cost-per-hour", per_hour, seats), price("--cost-per-km", per_km, seats)
        )
        for seats in capacities
    }
