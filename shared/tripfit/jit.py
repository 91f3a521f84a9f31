"""How kernels are compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

from tripfit.cache import cache_dir

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a hot function. It cannot allocate: the caller passes the arrays to fill.

    Without allocation numba needs no reference counts, which would otherwise cost more than the
    work in small functions that pass arrays to each other.
    """
    return _compile(function, _nrt=False)


def entry(function: F) -> F:
    """Compile a kernel that Python calls for every request, always with the same types.

    numba would spend 2 microseconds on each named tuple of each call to learn its type again.
    This learns the types once, so arrays must keep the layout that they had in the first call.
    Other kernels cannot call the result; one that they need too is passed in already compiled.
    """
    dispatcher: Any = function if is_jitted(function) else kernel(function)
    compiled = None

    @wraps(function)
    def call(*args: object) -> object:
        nonlocal compiled
        if compiled is None:
            compiled = dispatcher.compile(tuple(map(numba.typeof, args)))
        return compiled(*args)

    return cast("F", call)


def inlined(function: F) -> F:
    """Compile a small kernel into each of its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating(function: F) -> F:
    """Compile a function that makes arrays of its own."""
    return _compile(function, _nrt=True)


def _compile(function: F, **options: bool) -> F:
    package = sys.modules[function.__module__.partition(".")[0]]
    folder = _kernel_dir(Path(str(package.__file__)).parent)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiler = numba.njit(
            cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        return cast("F", compiler(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _kernel_dir(package: Path) -> Path:
    # numba notices no change to a callee in another file, nor to its own bounds checking, so the
    # folder is named after both.
    digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    for path in sorted({*Path(__file__).parent.rglob("*.py"), *package.rglob("*.py")}):
        source = path.read_bytes()
        if b"tripfit.jit" in source or b"numba" in source:
            digest.update(source)
    return cache_dir(f"kernels/{digest.hexdigest()[:16]}")
