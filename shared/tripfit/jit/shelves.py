"""Where kernels' machine code is kept."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target

from tripfit.cache import cache_dir, written_whole

CACHED = cache_dir("kernels")

_SHARED = Path(__file__).parent.parent
_SUM_BYTES = 32
_PATIENCE_S = 60  # For a process that holds a claim. It may have been stopped.


class Slot:
    """The file of one kernel, for one list of types."""

    def __init__(self, function: Callable[..., Any], types: tuple[object, ...]) -> None:
        package = sys.modules[function.__module__.partition(".")[0]]
        sources = _sources(Path(str(package.__file__)).parent)
        name = f"{function.__module__}.{function.__name__}"
        self._path = CACHED / f"{name}-{_short(sources, types, _tools(), _processor())}"

    def read(self) -> bytes | None:
        """Return what is stored, or None if it is missing or damaged."""
        with suppress(OSError):
            content = self._path.read_bytes()
            if hashlib.sha256(content[_SUM_BYTES:]).digest() == content[:_SUM_BYTES]:
                return content[_SUM_BYTES:]
        return None

    def write(self, content: bytes) -> None:
        """Store it, if there is room."""
        with suppress(OSError), written_whole(self._path) as draft:
            draft.write_bytes(hashlib.sha256(content).digest() + content)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Wait for any other process that is compiling this, and make others wait."""
        from filelock import FileLock

        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # Then the work is only done twice.
                held.enter_context(FileLock(f"{self._path}.lock", timeout=_PATIENCE_S))
            yield


def _processor() -> object:
    return cpu_target.target_context.codegen().magic_tuple()


def _tools() -> tuple[object, ...]:
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
    return *versions, numba.config.BOUNDSCHECK, int(numba.config.OPT)


@cache
def _sources(package: Path) -> str:
    """Name the source of every kernel that one of this package could call."""
    sources = [path.read_bytes() for path in sorted(package.rglob("*.py"))]
    kernels = [it for it in sources if b"tripfit.jit" in it or b"numba" in it]
    return _short(kernels, package == _SHARED or _sources(_SHARED))


def _short(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]
