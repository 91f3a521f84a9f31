"""Compiles a kernel that Python calls, unless its machine code is stored."""

import gc
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from llvmlite.binding import Linkage
from numba.core import serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from tripfit.jit.shelves import Slot, sources_of

_CHANGED_NUMBA = (
    AttributeError,
    TypeError,
)  # Storing uses its private methods. This costs time only.


class _Pruned(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Let LLVM drop callees' unused environments. Loading one would import its module.
        for variable in self._final_module.global_variables:
            if variable.linkage == Linkage.common:
                variable.linkage = Linkage.linkonce_odr
        super()._optimize_final_module()


class _Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Callable[..., Any]) -> object:
        self.state.library = _Pruned(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class Unit(CPUDispatcher):  # type: ignore[misc]
    """A kernel.

    numba's own cache cannot be read-only, stops the run if it is damaged, and imports the whole
    compiler and scipy's linear algebra before it loads anything.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options, pipeline_class=_Pipeline)
        self._sources = sources_of(function.__module__)  # Now, as the files may yet change.

    @property
    def _numba_type_(self) -> object:
        """Make other kernels call it as a piece."""
        return self.typingctx.resolve_value_type(self.py_func)

    def compile(self, sig: tuple[Any, ...]) -> object:
        """Return the machine code for these types of arguments, as a function."""
        with global_compiler_lock:
            if sig not in self.overloads:
                slot = Slot(f"{self.__module__}.{self.__name__}", self._sources, sig)
                if not self._load(slot):
                    with slot.claimed():
                        if not self._load(slot):
                            self._build(slot, sig)
            return self.overloads[sig].entry_point

    def _load(self, slot: Slot) -> bool:
        if stored := slot.read():
            with suppress(*_CHANGED_NUMBA):
                rtsys.initialize(self.targetctx)
                self.add_overload(CompileResult._rebuild(self.targetctx, *pickle.loads(stored)))  # noqa: S301, SLF001
                return True
        return False

    def _build(self, slot: Slot, sig: tuple[Any, ...]) -> None:
        with _collector_paused():
            super().compile(sig)
        with suppress(*_CHANGED_NUMBA):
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
