"""How kernels are compiled and cached.

A kernel that Python calls is a unit: it is optimised together with all that it calls, and cached as
machine code. To the kernels that call it, a kernel is only a piece of their unit.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numba

from tripfit.jit.pieces import offer_as_piece
from tripfit.jit.units import Unit

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a hot function. It cannot allocate: the caller passes the arrays to fill.

    Without allocation numba needs no reference counts, which would otherwise cost more than the
    work in small functions that pass arrays to each other. No kernel can call itself.
    """
    return _compile(function, _nrt=False, forceinline=False)


def entry(function: F) -> F:
    """Compile a kernel that Python calls for every request, always with the same types.

    numba would spend 2 microseconds on each named tuple of each call to learn its type again.
    This learns the types once, so arrays must keep the layout that they had in the first call.
    Other kernels cannot call the result; one that they need too is passed in already compiled.
    It is over too soon for another thread to gain from it, so it keeps the interpreter's lock.
    """
    unit: Any = function
    if not isinstance(function, Unit):
        unit = _compile(function, _nrt=False, forceinline=False, nogil=False)

    def first_call(*args: object) -> object:
        compiled = unit.compile(tuple(map(numba.typeof, args)))
        # A function around the machine code would cost more than many a kernel does, and this is
        # the one way to point a partial elsewhere.
        call.__setstate__((compiled, (), {}, vars(call)))
        return compiled(*args)

    call: Any = wraps(unit, updated=())(partial(first_call))
    return cast("F", call)


def inlined(function: F) -> F:
    """Compile a small kernel into each of its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating(function: F) -> F:
    """Compile a function that makes arrays of its own."""
    return _compile(function, _nrt=True, forceinline=False)


def _compile(function: F, **options: bool) -> F:
    unit = Unit(function, _OPTIONS | options)
    offer_as_piece(unit)
    return cast("F", unit)
