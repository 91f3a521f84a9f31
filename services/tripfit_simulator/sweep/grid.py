"""Which runs a sweep has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from tripfit.errors import InputError
from tripfit.settings import Strategy
from tripfit_simulator.batch import Case, Summary, resized
from tripfit_simulator.prices import Prices

MAX_RUNS = 1000

_WORDS: dict[str, Callable[[Any], str]] = {
    "capacity": lambda seats: "1 seat" if seats == 1 else f"{seats} seats",
    "window_s": "{:g} s window".format,
    "strategy": str,
}


class Variant(NamedTuple):
    """All that a sweep varies, but the size of the fleet and the day."""

    strategy: Strategy
    capacity: int | None  # None keeps what a fleet file gives.
    window_s: float
    prices: Prices | None

    def case(self, usual: Case, vehicles: int) -> Case:
        """Vary the fleet and the settings. The measures are for `fitness` alone."""
        settings = replace(
            usual.settings,
            window_s=self.window_s,
            strategy=self.strategy,
            measures=usual.settings.measures if self.strategy == "fitness" else None,
        )
        fleet = resized(usual.fleet, vehicles, self.capacity)
        return usual._replace(fleet=fleet, settings=settings, prices=self.prices)


@dataclass(frozen=True, slots=True, kw_only=True)
class Grid:
    """The values to combine."""

    vehicles: Sequence[int]
    capacity: Sequence[int | None]
    window_s: Sequence[float]
    strategy: Sequence[Strategy]

    def variants(self, prices: Mapping[int | None, Prices | None]) -> list[Variant]:
        """Return the combinations. `prices` is by capacity."""
        axes = (self.strategy, self.capacity, self.window_s)
        if (runs := len(self.vehicles) * prod(map(len, axes))) > MAX_RUNS:
            msg = f"These values make {runs:,} runs. Give fewer, for at most {MAX_RUNS:,}."
            raise InputError(msg)
        return [Variant(*it, prices[it[1]]) for it in product(*axes)]


def names_of(runs: Sequence[Summary]) -> list[str]:
    """Name each variant, given a run of it, by what sets it apart."""
    varied = [key for key in _WORDS if len({run[key] for run in runs}) > 1] or ["capacity"]
    return [", ".join(_WORDS[key](run[key]) for key in varied) for run in runs]
