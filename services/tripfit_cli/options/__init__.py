"""What the modules of options share."""

from collections.abc import Callable
from dataclasses import fields
from functools import reduce, wraps
from typing import Any, TypeAlias, get_args

import click

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


def option(*names: str, text: str, **more: Any) -> Decorator:  # noqa: ANN401
    """Declare an option whose help shows its default."""
    return click.option(*names, help=text, show_default=True, **more)


def choice(literal: object) -> dict[str, Any]:
    """Return the arguments for choosing among a Literal's values, by default the first."""
    return {"type": click.Choice(get_args(literal)), "default": get_args(literal)[0]}


def together(*options: Decorator) -> Decorator:
    """Combine options, in this order."""
    return lambda command: reduce(lambda it, option: option(it), reversed(options), command)


def gathered(name: str, kind: type, make: Callable[..., object] | None = None) -> Decorator:
    """Pass on the options named like a dataclass's fields as one argument, `name`.

    It is an instance of `kind`, or whatever `make` returns for those options.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_gathered(**given: object) -> object:
            chosen = {field.name: given.pop(field.name) for field in fields(kind)}
            return command(**given | {name: (make or kind)(**chosen)})

        return with_gathered

    return decorate
