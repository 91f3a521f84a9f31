"""Finds scipy's assignment solver without importing the rest of `scipy.optimize`, which is slow."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

import scipy

from tripfit.arrays import Int64s

Solver = Callable[..., tuple[Int64s, Int64s]]

_COMPILED = "scipy.optimize._lsap"


@cache
def assignment_solver() -> Solver:
    """Return `linear_sum_assignment`, from its own small module as long as scipy has that."""
    spec = PathFinder.find_spec(_COMPILED, [str(Path(scipy.__file__).with_name("optimize"))])
    if spec and spec.loader:
        spec.loader.exec_module(home := module_from_spec(spec))
    else:
        home = import_module("scipy.optimize")
    solver: Solver = home.linear_sum_assignment
    return solver
