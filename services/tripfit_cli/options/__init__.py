"""What the modules of options share."""

from collections.abc import Callable
from dataclasses import fields
from functools import reduce, wraps
from typing import Any, TypeAlias

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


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
