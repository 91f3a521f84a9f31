"""Which runs a sweep has, and what they say about the size of the fleet."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from tripfit.errors import InputError
from tripfit.settings import Strategy
from tripfit_simulator.batch import Case, Summary, resized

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
    capacity: Sequence[int | None]  # None keeps what a fleet file gives.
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
                fleet=resized(usual.fleet, vehicles, capacity),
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

    @property
    def in_traffic(self) -> bool:
        """Whether only riders served on time count."""
        return "traffic" in self.runs[0]

    @property
    def share(self) -> str:
        """The name of the figure that is held against the target."""
        return "served_on_time_pct" if self.in_traffic else "served_pct"

    def smallest(self, target_pct: float) -> Summary | None:
        """Return the first run that serves this share. The counts decide, not a rounded figure."""
        enough = (
            run for run in self.runs if 100 * self._count(run) >= target_pct * run["requests"]
        )
        return next(enough, None)

    def answer(self, target_pct: float) -> str:
        """Say which fleet reaches a share, and how much is known of smaller ones."""
        found = self.smallest(target_pct)
        if found is None:
            best = max(self.runs, key=self._count)
            return f"none of those tried; the best is {self._outcome(best)}"
        if found is self.runs[0]:
            return f"{self._outcome(found)}; no smaller fleet was tried"
        smaller = self.runs[self.runs.index(found) - 1]
        return f"{self._outcome(found)}; {self._outcome(smaller)} falls short"

    def _count(self, run: Summary) -> int:
        return int(run["promises_kept" if self.in_traffic else "served"])

    def _outcome(self, run: Summary) -> str:
        return f"a fleet of {run['vehicles']:,} ({run[self.share]:.1f}%)"


def series_of(summaries: Sequence[Summary]) -> list[Series]:
    """Group a sweep's runs, and name each group by what sets it apart."""
    varied = [key for key in _WORDS if len({run[key] for run in summaries}) > 1] or ["capacity"]
    groups = defaultdict(list)
    for run in summaries:
        groups[", ".join(_WORDS[key](run[key]) for key in varied)].append(run)
    return [Series(*group) for group in groups.items()]
