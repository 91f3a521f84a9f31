"""What a run was given, what it took, and its summary."""

from array import array
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from tripfit.settings import Settings, UniformFleet
from tripfit.tables.unread import Unread, merged
from tripfit_routing.router import Router
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.day.events import Noise
from tripfit_simulator.prices import Prices
from tripfit_simulator.results import metrics, punctuality
from tripfit_simulator.results.direct import with_direct_drives
from tripfit_simulator.results.driven import Driven, as_driven
from tripfit_simulator.results.hours import vehicle_hours
from tripfit_simulator.results.outcomes import History, outcomes_of
from tripfit_simulator.trips import Trips
from tripfit_sorter.measures import named_measures


class Setup(NamedTuple):
    """What a run was given, beside its trips."""

    router: Router
    vehicles: Sequence[Vehicle]
    depot: int
    settings: Settings
    speed_factor: float
    noise: Noise
    unread: Sequence[Unread] = ()  # Of the other files than the trips.
    turns: bool = True
    traffic: float | None = None
    prices: Prices | None = None

    @property
    def fleet(self) -> UniformFleet:
        """How many vehicles there are, and the most room that any has."""
        return UniformFleet(
            vehicles=len(self.vehicles),
            capacity=max(it.seats for it in self.vehicles),
            wheelchair_places=max(it.wheelchair_places for it in self.vehicles),
        )


class Lesson(NamedTuple):
    """What the sorter had learned at one time."""

    time_ms: int
    weights: dict[str, float]
    cutoff: int


@dataclass(slots=True)
class Effort:
    """What dispatching took."""

    loop_s: float = 0.0
    request_s: "array[float]" = field(default_factory=lambda: array("d"))
    indices: list[int] = field(default_factory=list)
    lessons: list[Lesson] = field(default_factory=list)
    learned: dict[str, float] = field(default_factory=dict)  # Of the roads, by the end.


class Results:
    """What became of each request, and what each vehicle did."""

    def __init__(self, setup: Setup, trips: Trips, history: History, effort: Effort) -> None:
        self.setup, self.history, self.effort = setup, history, effort
        self.trips, direct = with_direct_drives(
            trips, setup.router, setup.settings, history.windows_open_ms, history.walks_ms(trips)
        )
        visits = history.as_it_was()
        self.driven: Driven = as_driven(trips, visits, setup.router, direct, history.legs)
        self.outcomes = outcomes_of(trips, self.driven, history, setup.settings)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        effort, seats = self.effort, {it.vehicle_id: it.seats for it in self.setup.vehicles}
        hours = vehicle_hours(self.trips, self.driven, self.setup.vehicles)
        figures = {
            **metrics.demand(self.trips, self.driven, self.outcomes, self.history.reasons),
            **metrics.promises(self.outcomes, self.history),
            **metrics.effort(len(self.trips), effort.loop_s, effort.request_s, effort.indices),
            **metrics.riders(self.trips, self.driven),
            **metrics.vehicles(self.trips, self.driven, seats),
            **metrics.usage(self.trips, self.driven, hours),
            "route_cache_hit_pct": round(100 * self.setup.router.routes.hit_rate, 3),
        }
        if self.setup.prices:
            figures |= metrics.costs(figures, self.setup.prices)
        if self.setup.settings.has_walks:
            figures |= metrics.walks(self.driven)
        if self.setup.traffic:
            figures |= punctuality.figures(self.driven, self.outcomes) | effort.learned
        if effort.lessons and self.setup.settings.strategy == "fitness":
            last = effort.lessons[-1]
            figures["weights"] = {name: round(share, 4) for name, share in last.weights.items()}
            figures["final_cutoff"] = last.cutoff
        return self._settings() | figures

    def _settings(self) -> dict[str, Any]:
        router, _, depot, settings, speed_factor, noise, unread, turns, traffic, _ = self.setup
        week = router.network.week
        fitness = settings.strategy == "fitness"
        names = list(named_measures(settings.measures)) if fitness else None
        return {
            **asdict(self.setup.fleet),
            "depot": [router.snapshot.lat.item(depot), router.snapshot.lon.item(depot)],
            **asdict(replace(settings, measures=names)),
            "speed_factor": speed_factor,
            "speeds": week and week.file,
            "speeds_hash": week and week.digest,
            "turns": turns,
            "noise": noise.share,
            **({"traffic": traffic} if traffic else {}),
            "seed": noise.seed,
            "map_hash": router.snapshot.name,
            "unread_columns": merged(self.trips.unread, *unread),
        }
