"""The options of commands that run many simulations."""

from typing import Any

import click

jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs at a time; by default, one a core.",
)


class Several(click.ParamType[tuple[Any, ...]]):
    """Values of another type, with commas between. Whole numbers may be a range, FROM:TO:STEP."""

    name = "A,B,..."

    def __init__(self, each: click.ParamType[Any], most: int) -> None:
        self._each, self._most = each, most

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, ...]:
        """Return the values in the order given, each once."""
        values: list[object] = []
        for part in str(value).split(","):
            values += self._range(part, param, ctx) if ":" in part else [part.strip()]
        return tuple(dict.fromkeys(self._each.convert(each, param, ctx) for each in values))

    def _range(self, text: str, param: click.Parameter | None, ctx: click.Context | None) -> range:
        try:
            first, last, step = map(int, text.split(":"))
        except ValueError:
            first = last = step = 0
        if step < 1 or not 0 <= (last - first) // step < self._most:
            remedy = f"Write FROM:TO:STEP, as in 40:120:20, for at most {self._most:,} values."
            self.fail(f"{text!r} is not a range. {remedy}", param, ctx)
        return range(first, last + 1, step)
