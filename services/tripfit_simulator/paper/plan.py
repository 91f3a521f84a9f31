"""Which simulations the experiment consists of."""

from dataclasses import replace
from itertools import chain, product
from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Int64s
from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet
from tripfit.times import HOUR_MS
from tripfit_simulator.batch import Case, Summary
from tripfit_simulator.trips import Trips

HOURS = {"peak": range(19, 20), "offpeak": range(5, 7)}
_LONGEST_DAY_MS = 25 * HOUR_MS  # When the clocks go back.

# Every rule is spelled out, so that the experiment stays the paper's when a default changes.
_RULES = Settings(
    booking="prebooked",
    boarding_s=0.0,
    batch=8,
    learn_weights=True,
    cutoff=True,
    rider_weight=1.0,
    vehicle_cost_s=0.0,
    rebalance=False,
    reoptimise=False,
)
_FITNESS = replace(_RULES, strategy="fitness", measures=("detour", "pocket", "reward"))
COMPARED = {
    "fitness": _FITNESS,
    "direction": replace(_RULES, strategy="direction"),
    "exact": replace(_RULES, strategy="exact"),
}
ABLATED = {
    "detour alone": replace(_FITNESS, measures=("detour",)),
    "pocket alone": replace(_FITNESS, measures=("pocket",)),
    "reward alone": replace(_FITNESS, measures=("reward",)),
    "fixed weights": replace(_FITNESS, learn_weights=False),
    "no cut-off": replace(_FITNESS, cutoff=False),
    "with cost": replace(_FITNESS, measures=("detour", "pocket", "reward", "cost")),
}

# Manhattan's trips are shorter than the paper's. With these shares of its fleets, the baseline
# serves about as little with the smallest one as it did there.
STRETCH = {"every6th": 0.4, "peak": 0.26, "offpeak": 0.28}


class Setting(NamedTuple):
    """A row of the paper's tables."""

    trips: str
    vehicles: int
    capacity: int
    window_min: int

    def stretched(self) -> "Setting":
        """Return the same with a fleet that has as much to do as the paper's had."""
        return self._replace(vehicles=round(self.vehicles * STRETCH[self.trips]))


class Trial(NamedTuple):
    """One sorter in one setting."""

    setting: Setting
    sorter: str

    @property
    def name(self) -> str:
        """A name that suits a file."""
        trips, vehicles, capacity, window_min = self.setting
        return f"{trips}-{vehicles}x{capacity}-{window_min}min-{self.sorter.replace(' ', '-')}"

    def case(self, data_sets: dict[str, Trips], depot: tuple[float, float] | None) -> Case:
        """Return what to simulate."""
        trips, vehicles, capacity, window_min = self.setting
        return Case(
            data_sets[trips],
            UniformFleet(vehicles=vehicles, capacity=capacity, depot=depot),
            replace((COMPARED | ABLATED)[self.sorter], window_s=60.0 * window_min),
        )


Results: TypeAlias = dict[Trial, Summary]

PAPER = [
    Setting(*values)
    for values in (
        *product(["every6th"], [500, 250], [10, 3], [10, 5]),
        *product(["every6th"], [175], [10, 3], [5]),
        *product(["every6th"], [100], [10, 3], [10, 5]),
        *product(["peak"], [3000, 2000, 1500, 1250, 1000], [10], [10, 5]),
        *product(["offpeak"], [500, 250], [10, 3], [10, 5]),
    )
]


def _with_stretched(settings: list[Setting]) -> dict[str, list[Setting]]:
    return {"paper": settings, "stretched": [setting.stretched() for setting in settings]}


FLEETS = _with_stretched(PAPER)
ABLATION = _with_stretched(
    [Setting("every6th", 250, 10, 5), Setting("peak", 2000, 10, 5), Setting("offpeak", 500, 10, 5)]
)
WHOLE_DAY = Setting("day", 3000, 10, 5)  # That of Figure 1.

# Some stretched fleets are also among the paper's.
TRIALS = list(
    dict.fromkeys(
        Trial(*pair)
        for pair in (
            *product([WHOLE_DAY], COMPARED),
            *product(chain(*FLEETS.values()), COMPARED),
            *product(chain(*ABLATION.values()), ABLATED),
        )
    )
)


def hours_of(day: Trips) -> Int64s:
    """Return the hour that the clocks show at each trip's wished time."""
    offsets_ms = day.zone.offsets_ms(day.pickup_ms) if day.zone else 0
    return (day.pickup_ms + offsets_ms) // HOUR_MS % 24


def data_sets_of(day: Trips) -> dict[str, Trips]:
    """Cut the paper's data sets from a day. As there, each request is for one passenger."""
    if (span_ms := int(np.ptp(day.pickup_ms))) > _LONGEST_DAY_MS:
        msg = f"{day.source} spans {span_ms / HOUR_MS:,.0f} hours. Give the trips of one day."
        raise InputError(msg)
    ones = np.ones(len(day), dtype=np.int64)
    day = replace(day, passengers=ones, wheelchairs=0 * ones)
    data_sets = {"day": day, "every6th": day.take(np.argsort(day.pickup_ms, kind="stable")[::6])}
    for name, hours in HOURS.items():
        data_sets[name] = day.take(np.isin(hours_of(day), hours))
        if not len(data_sets[name]):
            when = f"from {hours.start:02}:00 to {hours.stop:02}:00"
            msg = f"{day.source} has no trip {when}. Give a whole day."
            raise InputError(msg)
    return data_sets
