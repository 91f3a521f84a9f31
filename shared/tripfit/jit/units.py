"""Compiles a kernel that Python calls, unless its machine code is stored."""

import gc
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from tripfit.jit.shelves import Slot


class Unit(CPUDispatcher):  # type: ignore[misc]
    """A kernel.

    numba's own cache cannot be read-only, stops the run if it is damaged, and imports the whole
    compiler and scipy's linear algebra before it loads anything.
    """

    @property
    def _numba_type_(self) -> object:
        """Make other kernels call it as a piece."""
        return self.typingctx.resolve_value_type(self.py_func)

    def compile(self, sig: tuple[Any, ...]) -> object:
        """Return the machine code for these types of arguments, as a function."""
        with global_compiler_lock:
            if sig not in self.overloads:
                slot = Slot(self.py_func, sig)
                if not self._load(slot):
                    with slot.claimed():
                        if not self._load(slot):
                            self._build(slot, sig)
            return self.overloads[sig].entry_point

    def _load(self, slot: Slot) -> bool:
        if (stored := slot.read()) is None:
            return False
        rtsys.initialize(self.targetctx)
        self.add_overload(CompileResult._rebuild(self.targetctx, *pickle.loads(stored)))  # noqa: S301, SLF001
        return True

    def _build(self, slot: Slot, sig: tuple[Any, ...]) -> None:
        with _collector_paused():
            super().compile(sig)
        slot.write(serialize.dumps(self.overloads[sig]._reduce()))  # noqa: SLF001


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Spare the compiler's millions of objects from being searched for cycles again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
