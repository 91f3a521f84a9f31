"""Which runs a sweep has, and what they say about the size of the fleet."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from tripfit.errors import InputError
from tripfit.settings import Strategy
from tripfit_simulator.batch import Case, Summary

MAX_RUNS = 1000

_WORDS: dict[str, Callable[[Any], str]] = {
    "capacity": lambda seats: "1 seat" if seats == 1 else f"{seats} seats",
    "window_s": "{:g} s window".format,
    "strategy": str,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Grid:
    """The values to combine."""

    vehicles: Sequence[int]
    capacity: Sequence[int]
    window_s: Sequence[float]
    strategy: Sequence[Strategy]

    def cases(self, usual: Case) -> list[Case]:
        """Vary the fleet and the settings. The measures are for `fitness` alone."""
        axes = (self.strategy, self.capacity, self.window_s, sorted(self.vehicles))
        if (runs := prod(map(len, axes))) > MAX_RUNS:
            msg = f"These values make {runs:,} runs. Give fewer, for at most {MAX_RUNS:,}."
            raise InputError(msg)
        return [
            usual._replace(
                fleet=replace(usual.fleet, vehicles=vehicles, capacity=capacity),
                settings=replace(
                    usual.settings,
                    window_s=window_s,
                    strategy=strategy,
                    measures=usual.settings.measures if strategy == "fitness" else None,
                ),
            )
            for strategy, capacity, window_s, vehicles in product(*axes)
        ]


class Series(NamedTuple):
    """Runs that differ only in the size of the fleet, from the smallest."""

    name: str
    runs: list[Summary]

    def smallest(self, target_pct: float) -> Summary | None:
        """Return the first run that serves this share. The counts decide, not a rounded figure."""
        enough = (run for run in self.runs if 100 * run["served"] >= target_pct * run["requests"])
        return next(enough, None)

    def answer(self, target_pct: float) -> str:
        """Say which fleet reaches a share, and how much is known of smaller ones."""
        found = self.smallest(target_pct)
        if found is None:
            best = max(self.runs, key=lambda run: run["served"])
            return f"none of those tried; the best is {_outcome(best)}"
        if found is self.runs[0]:
            return f"{_outcome(found)}; no smaller fleet was tried"
        return f"{_outcome(found)}; {_outcome(self.runs[self.runs.index(found) - 1])} falls short"


def series_of(summaries: Sequence[Summary]) -> list[Series]:
    """Group a sweep's runs, and name each group by what sets it apart."""
    varied = [key for key in _WORDS if len({run[key] for run in summaries}) > 1] or ["capacity"]
    groups = defaultdict(list)
    for run in summaries:
        groups[", ".join(_WORDS[key](run[key]) for key in varied)].append(run)
    return [Series(*group) for group in groups.items()]


def _outcome(run: Summary) -> str:
    return f"a fleet of {run['vehicles']:,} ({run['served_pct']:.1f}%)"
