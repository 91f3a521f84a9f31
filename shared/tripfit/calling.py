"""Calls a kernel with no Python in between."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def direct(kernel: F) -> F:
    """Do as `tripfit.jit.entry` does, for a kernel that is called for every request.

    After the first call the result is the machine code itself. A function around that would cost
    more than many a kernel does.
    """

    def first_call(*args: object) -> object:
        compiled = cast("Any", kernel).compile(tuple(map(numba.typeof, args)))
        call.__setstate__((compiled, (), {}, None))  # The one way to point a partial elsewhere.
        return compiled(*args)

    call: Any = partial(first_call)
    return cast("F", call)
