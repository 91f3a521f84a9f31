"""Where kernels' machine code is kept: in the cache, or carried by the installation."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np

from tripfit.cache import cache_dir, written_whole
from tripfit.jit.processors import families, this_processor

CACHED = cache_dir("kernels")
CARRIED = Path(sys.prefix, "share", "tripfit", "kernels")

_SHARED = Path(__file__).parent.parent
_SUM_BYTES = 32
_PATIENCE_S = 60  # For a process that holds a claim. It may have been stopped.


class Slot:
    """The file of one kernel, for one list of types. Its name tells what the code depends on."""

    def __init__(self, name: str, sources: str, types: tuple[object, ...]) -> None:
        inputs = sources, list(map(str, types)), _tools()
        self._cached = CACHED / f"{name}-{_short(inputs, this_processor())}"
        self._carried = [CARRIED / f"{name}-{_short(inputs, it)}" for it in families()]

    def read(self) -> bytes | None:
        """Return what is stored, or None if it is missing or damaged."""
        for path in (self._cached, *self._carried):
            with suppress(OSError):
                stored = path.read_bytes()
                if hashlib.sha256(content := stored[_SUM_BYTES:]).digest() == stored[:_SUM_BYTES]:
                    return content
        return None

    def write(self, content: bytes) -> None:
        """Put it in the cache, if there is room."""
        with suppress(OSError), written_whole(self._cached) as draft:
            draft.write_bytes(hashlib.sha256(content).digest() + content)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Wait for any other process that is compiling this, and make others wait."""
        from filelock import FileLock

        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # Then the work is only done twice.
                held.enter_context(FileLock(f"{self._cached}.lock", timeout=_PATIENCE_S))
            yield


def _tools() -> tuple[object, ...]:
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
    return *versions, numba.config.BOUNDSCHECK, int(numba.config.OPT)


def sources_of(module: str) -> str:
    """Return a hash of the source of every kernel that one in this module could call."""
    return _sources(Path(str(sys.modules[module.partition(".")[0]].__file__)).parent)


@cache
def _sources(package: Path) -> str:
    digest = hashlib.sha256(b"" if package == _SHARED else _sources(_SHARED).encode())
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if b"tripfit.jit" in source or b"numba" in source:
            digest.update(source)
    return digest.hexdigest()


def _short(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]
