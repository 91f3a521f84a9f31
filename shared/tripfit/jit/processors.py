"""Which processors a kernel's machine code is for."""

from functools import cache
from typing import NamedTuple

from llvmlite import binding
from numba.core.registry import cpu_target

# What each family adds to the plainest processor of its architecture. The best comes first.
_FAMILIES = {
    "x86-64-v3": ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"),
    "generic": (),
}


class Processor(NamedTuple):
    """In LLVM's words."""

    system: str
    name: str
    features: str = ""


@cache
def this_processor() -> Processor:
    """Return what numba compiles for: this very model, unless its settings name another."""
    return Processor(*cpu_target.target_context.codegen().magic_tuple())


@cache
def families() -> list[Processor]:
    """Return the families whose code runs here, the best first."""
    try:
        has = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every system.
        has = {}
    system = this_processor().system
    return [Processor(system, it) for it, needs in _FAMILIES.items() if all(map(has.get, needs))]
