"""The options that give a run its cost."""

from typing import Any, TypeAlias

import click

from tripfit_cli.options import Decorator, together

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
        try:
            if "=" not in (text := str(value)):
                return {None: float(text)}
            pairs = [part.split("=") for part in text.split(",")]
            prices: BySeats = {int(seats): float(price) for seats, price in pairs}
        except ValueError:
            prices, pairs = {}, [[]]
        if len(prices) < len(pairs):
            remedy = "Write one, as in 0.35, or one for each number of seats, as in 4=35,8=45."
            self.fail(f"{value!r} is not a price. {remedy}", param, ctx)
        return prices
