"""The measures of fitness. Each gives a number to every vehicle; higher is better."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.jit import entry
from tripfit_sorter.pockets import Pockets

Measure: TypeAlias = Callable[[Pockets], ArrayLike]


def detour(pockets: Pockets) -> Floats:
    """Prefer the vehicle that goes least out of its way."""
    _saved_m(pockets.new_m, pockets.old_m, saved_m := np.empty(len(pockets.vehicles)))
    return saved_m


def pocket(pockets: Pockets) -> Floats:
    """Prefer the vehicle with the most time for each metre that it would have to drive."""
    _pace_s_per_m(pockets.new_m, pockets.gap_s, pace := np.empty(len(pockets.vehicles)))
    return pace


def reward(pockets: Pockets) -> Floats:
    """Prefer the vehicle with the fewest events to shift."""
    return pockets.case


def cost(pockets: Pockets) -> Int64s:
    """Prefer the vehicle whose insertion looks cheapest by road."""
    return -pockets.least_cost_ms


# On a shortlist, numpy would take longer to set up each of these steps than to do them all.


@entry
def _saved_m(new_m: Floats, old_m: Floats, saved_m: Floats) -> None:
    for k in range(len(saved_m)):
        saved_m[k] = old_m[0, k] - new_m[0, k] + old_m[1, k] - new_m[1, k]


@entry
def _pace_s_per_m(new_m: Floats, gap_s: Floats, pace: Floats) -> None:
    for k in range(len(pace)):
        # One ratio for both pockets: in a sum of two, a roomy pocket would hide a tight one.
        # The extra metre keeps it finite.
        pace[k] = (gap_s[0, k] + gap_s[1, k]) / (new_m[0, k] + new_m[1, k] + 1)


PAPER = (detour, pocket, reward)
DEFAULT = (*PAPER, cost)
_BUILT_IN: dict[str, Measure] = {measure.__name__: measure for measure in DEFAULT}


def named_measures(chosen: Sequence[str | Measure] | None) -> dict[str, Measure]:
    """Look up measures given as functions, built-in names, or `module:function`."""
    if isinstance(chosen, str):
        chosen = chosen.split(",")
    measures: dict[str, Measure] = {}
    for item in DEFAULT if chosen is None else chosen:
        measure = _look_up(item.strip()) if isinstance(item, str) else item
        name = getattr(measure, "__name__", type(measure).__name__)
        if name in measures:
            msg = f"measures names {name!r} twice. Give each once, under a name of its own."
            raise InputError(msg)
        measures[name] = measure
    if not measures:
        msg = f"measures is empty. Choose from {', '.join(_BUILT_IN)}."
        raise InputError(msg)
    return measures


def _look_up(name: str) -> Measure:
    if name in _BUILT_IN:
        return _BUILT_IN[name]
    problem = "is not built in"
    if ":" in name:
        try:
            measure: Measure = resolve_name(name)
        except (ImportError, AttributeError, ValueError) as error:
            problem = f"cannot be loaded ({error})"
        else:
            if callable(measure):
                return measure
            problem = "is not a function"
    msg = (
        f"The measure {name!r} {problem}. Choose from {', '.join(_BUILT_IN)}, "
        "or give module:function from a module on PYTHONPATH."
    )
    raise InputError(msg)
