"""What the modules of options share."""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


def together(*options: Decorator) -> Decorator:
    """Combine options, in this order."""
    return lambda command: reduce(lambda it, option: option(it), reversed(options), command)
