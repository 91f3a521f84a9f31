"""The record of a simulation or replay."""

import json
from array import array
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tripfit.messages import Visit
from tripfit.settings import Settings, UniformFleet
from tripfit.tables import write_csv
from tripfit_routing.router import Router
from tripfit_simulator import metrics
from tripfit_simulator.driven import Driven, as_driven
from tripfit_simulator.trips import Trips
from tripfit_sorter.measures import named_measures


class Setup(NamedTuple):
    """What a run was given, beside its trips."""

    router: Router
    fleet: UniformFleet
    depot: int
    settings: Settings
    speed_factor: float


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


class Run:
    """What became of each request, and what each vehicle did. `summary` and `write` are public."""

    def __init__(
        self,
        setup: Setup,
        trips: Trips,
        reasons: dict[str, str],
        visits: list[Visit],
        effort: Effort,
    ) -> None:
        self.setup, self.trips, self.effort = setup, trips, effort
        self.reasons = reasons  # Of the rejected requests, by id.
        self.driven: Driven = as_driven(trips, visits, setup.router)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        effort = self.effort
        figures = {
            **metrics.demand(self.trips, self.driven, self.reasons),
            **metrics.effort(len(self.trips), effort.loop_s, effort.request_s, effort.indices),
            **metrics.riders(self.trips, self.driven),
            **metrics.vehicles(self.trips, self.driven, self.setup.fleet.capacity),
            "route_cache_hit_pct": round(100 * self.setup.router.routes.hit_rate, 3),
        }
        if effort.lessons and self.setup.settings.strategy == "fitness":
            last = effort.lessons[-1]
            figures["weights"] = {name: round(share, 4) for name, share in last.weights.items()}
            figures["final_cutoff"] = last.cutoff
        return self._settings() | figures

    def write(self, folder: str | Path) -> None:
        """Write trips.csv, stops.csv, summary.json, report.html and, if need be, unusable.csv."""
        from tripfit_simulator.report import write_report

        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(folder / "trips.csv", self._trip_columns())
        write_csv(folder / "stops.csv", self._stop_columns())
        (folder / "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n")
        (folder / "unusable.csv").unlink(missing_ok=True)  # An earlier run's would mislead.
        if len(self.trips.unusable):
            self.trips.unusable.write_csv(folder / "unusable.csv")
        write_report(self, folder / "report.html")

    def _settings(self) -> dict[str, Any]:
        router, fleet, depot, settings, speed_factor = self.setup
        fitness = settings.strategy == "fitness"
        names = list(named_measures(settings.measures)) if fitness else None
        return {
            **asdict(fleet),
            "depot": [router.network.lat.item(depot), router.network.lon.item(depot)],
            **asdict(replace(settings, measures=names)),
            "speed_factor": speed_factor,
            "map_hash": router.snapshot.name,
        }

    def _trip_columns(self) -> dict[str, Any]:
        trips, driven = self.trips, self.driven
        served = driven.served

        def where_served(values: list[str]) -> np.ndarray:
            column = np.full(len(trips), "", dtype=object)
            column[served] = values
            return column

        booked_at = np.full(len(trips), "", dtype=object)
        booked_at[trips.has_booked_at] = trips.format_times(trips.booked_ms[trips.has_booked_at])
        return {
            "request_id": trips.request_id,
            "status": ["served" if yes else "rejected" for yes in served.tolist()],
            "reason": [self.reasons.get(request_id, "") for request_id in trips.request_id],
            "vehicle_id": where_served(driven.vehicle_ids(driven.pickup_row)),
            "pickup_time": where_served(trips.format_times(driven.time_ms[driven.pickup_row])),
            "dropoff_time": where_served(trips.format_times(driven.time_ms[driven.dropoff_row])),
            "requested_time": trips.format_times(trips.pickup_ms),
            "booked_at": booked_at,
            "pickup_lat": trips.pickup_lat,
            "pickup_lon": trips.pickup_lon,
            "dropoff_lat": trips.dropoff_lat,
            "dropoff_lon": trips.dropoff_lon,
            "passengers": trips.passengers,
            "wheelchairs": trips.wheelchairs,
        }

    def _stop_columns(self) -> dict[str, Any]:
        driven, network, ids = self.driven, self.setup.router.network, self.trips.request_id
        return {
            "vehicle_id": driven.vehicle_ids(np.arange(len(driven.node))),
            "time": self.trips.format_times(driven.time_ms),
            "kind": driven.kind_names(),
            "request_id": [ids[trip] if trip >= 0 else "" for trip in driven.trip.tolist()],
            "lat": network.lat[driven.node],
            "lon": network.lon[driven.node],
            "node": driven.node,
        }
