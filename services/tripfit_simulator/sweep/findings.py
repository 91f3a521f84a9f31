"""What a sweep's runs say about the size of the fleet."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from statistics import fmean
from typing import NamedTuple

from tripfit_simulator.batch import Summary
from tripfit_simulator.sweep.days import Day, noun_for

# Over several days, each of these is the ratio of two sums.
_RATIOS = {
    "cost_per_trip": ("cost", "served"),
    "riders_per_vehicle_hour": ("riders", "vehicle_hours"),
    "distance_ratio": ("driven_km", "drive_alone_km"),
}


class Goal(NamedTuple):
    """A fleet is enough if it serves the target on this share of the days."""

    target_pct: float
    confidence_pct: float

    def is_met(self, run: Summary) -> bool:
        """Judge one run. The counts decide, not a rounded figure."""
        count = run["promises_kept" if "traffic" in run else "served"]
        return bool(100 * count >= Fraction(str(self.target_pct)) * run["requests"])

    def needed(self, days: int) -> int:
        """Return on how many of so many days it must be met."""
        return max(ceil(Fraction(str(self.confidence_pct)) * days / 100), 1)


class Spread(NamedTuple):
    """A figure over the days."""

    mean: float
    low: float
    high: float


class Trial(NamedTuple):
    """One fleet, with a run for each day."""

    runs: Sequence[Summary]
    goal: Goal

    @property
    def vehicles(self) -> int:
        """Its size."""
        return int(self.runs[0]["vehicles"])

    @property
    def days_met(self) -> int:
        """On how many days it serves the target."""
        return sum(map(self.goal.is_met, self.runs))

    @property
    def is_enough(self) -> bool:
        """Whether those are as many as the goal asks."""
        return self.days_met >= self.goal.needed(len(self.runs))

    @property
    def share(self) -> Spread:
        """The percentage that is held against the target. In traffic, late riders do not count."""
        name = "served_on_time_pct" if "traffic" in self.runs[0] else "served_pct"
        return self.spread(name) or Spread(0, 0, 0)

    @property
    def rejected(self) -> list[tuple[str, int]]:
        """The reasons for its rejections on all days, with their counts, the commonest first."""
        counts = (Counter[str](run["rejected_by_reason"]) for run in self.runs)
        return sum(counts, Counter[str]()).most_common()

    def spread(self, name: str) -> Spread | None:
        """Return a figure of summary.json over the days that have it, if any does."""
        values = [run[name] for run in self.runs if run.get(name) is not None]
        if not values:
            return None
        mean = fmean(values)
        if name in _RATIOS and len(self.runs) > 1:
            part, whole = (sum(run[it] for run in self.runs) for it in _RATIOS[name])
            mean = part / whole if whole else mean
        return Spread(mean, min(values), max(values))

    def mean(self, name: str) -> float | None:
        """Return just the mean of that."""
        return found.mean if (found := self.spread(name)) else None


class Series(NamedTuple):
    """Fleets that differ only in size, from the smallest."""

    name: str
    trials: Sequence[Trial]

    @property
    def smallest(self) -> Trial | None:
        """The first that is enough."""
        return next((it for it in self.trials if it.is_enough), None)

    @property
    def best(self) -> Trial:
        """The first that comes nearest to being enough."""
        return max(self.trials, key=lambda it: (it.days_met, it.share.mean))

    @property
    def just_short(self) -> Trial | None:
        """The one before the smallest that is enough."""
        found = self.smallest
        smaller = [it for it in self.trials if found and it.vehicles < found.vehicles]
        return smaller[-1] if smaller else None

    @property
    def relapses(self) -> list[int]:
        """The sizes that fall short although a smaller fleet is enough."""
        found = self.smallest
        larger = [it for it in self.trials if found and it.vehicles > found.vehicles]
        return [it.vehicles for it in larger if not it.is_enough]

    @property
    def needs(self) -> list[int | None]:
        """For each day by itself, the smallest size that serves the target, if any does."""
        return [
            next((it.vehicles for it in self.trials if it.goal.is_met(it.runs[day])), None)
            for day in range(len(self.trials[0].runs))
        ]


class Findings(NamedTuple):
    """A finished sweep."""

    series: Sequence[Series]
    days: Sequence[Day]
    goal: Goal
    searched: bool

    @property
    def first(self) -> Summary:
        """A run, for what all have in common."""
        return self.series[0].trials[0].runs[0]

    @property
    def in_traffic(self) -> bool:
        """Whether only riders served on time count."""
        return "traffic" in self.first

    @property
    def is_priced(self) -> bool:
        """Whether runs have a cost."""
        return "cost" in self.first

    @property
    def noun(self) -> str:
        """What one of the days is called."""
        return noun_for(self.days)

    @property
    def on_days(self) -> str:
        """On how many of them a fleet must serve the target, in words. Empty if there is one."""
        days, needed = len(self.days), self.goal.needed(len(self.days))
        count = f"each of {days:,}" if needed == days else f"at least {needed:,} of {days:,}"
        return f" on {count} {self.noun}s" if days > 1 else ""

    @property
    def cheapest(self) -> tuple[Series, Trial] | None:
        """Of all fleets that are enough, the one that costs least in all."""
        enough = [(it, trial) for it in self.series for trial in it.trials if trial.is_enough]
        if not enough or not self.is_priced:
            return None
        return min(enough, key=lambda it: it[1].mean("cost") or 0)

    @property
    def unusable(self) -> Counter[str]:
        """The rows that cannot be trips, by reason, counting each file once."""
        runs = zip(self.days, self.series[0].trials[0].runs, strict=True)
        by_file = {day.trips.source: run["unusable_by_reason"] for day, run in runs}
        return sum(map(Counter, by_file.values()), Counter())

    def total(self, name: str) -> int:
        """Sum over the days a count that does not depend on the fleet."""
        return sum(run[name] for run in self.series[0].trials[0].runs)

    def need_of(self, series: Series) -> str:
        """Say how far the days, each taken by itself, disagree about the fleet."""
        sizes = [it for it in series.needs if it]
        if len(self.days) == 1 or not sizes:
            return ""
        low, high, unmet = min(sizes), max(sizes), len(self.days) - len(sizes)
        span = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        rest = f", but for {unmet:,} no fleet tried is enough" if unmet else ""
        return f"a single {self.noun} needs {span} vehicle{'s' * (high > 1)}{rest}"
