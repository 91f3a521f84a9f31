"""The counterparts of the paper's two tables, and the ablation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from tripfit.times import MS_PER_S
from tripfit_simulator.batch import Summary
from tripfit_simulator.paper.plan import (
    ABLATED,
    ABLATION,
    COMPARED,
    FLEETS,
    Results,
    Setting,
    Trial,
)


class Metric(NamedTuple):
    """A figure of a run's summary, and how a page shows it."""

    key: str
    heading: str
    decimals: int


INDEX = Metric("index_mean", "Mean index", 1)
CPU = Metric("cpu_ms_per_request", "CPU per request, ms", 2)
SERVED = Metric("served_pct", "Served, %", 1)
WAIT = Metric("wait_mean_min", "Mean wait, min", 2)
DELAY = Metric("delay_mean_min", "Mean delay, min", 2)
RIDE_RATIO = Metric("ride_ratio_mean", "Ride over direct drive", 2)
USED = Metric("used_vehicles", "Vehicles used", 0)
KM = Metric("driven_km", "Distance, km", 0)
KM_EACH = Metric("km_per_vehicle_mean", "Km per used vehicle", 0)
UTILISATION = Metric("capacity_util_pct", "Capacity used, %", 0)


def in_papers_units(summary: Summary) -> Summary:
    """Add the figures that the tables show in other units than summary.json."""
    minutes = {
        f"{name}_min": None if summary[f"{name}_s"] is None else round(summary[f"{name}_s"] / 60, 3)
        for name in ("wait_mean", "delay_mean")
    }
    return (
        summary | minutes | {CPU.key: round(MS_PER_S * summary["cpu_s"] / summary["requests"], 4)}
    )


class Table(NamedTuple):
    """Some figures, for each of some sorters, in groups of settings."""

    groups: dict[str, list[Setting]]
    sorters: Sequence[str]
    metrics: Sequence[Metric]
    only_in_csv: Sequence[str] = ()

    def columns(self, results: Results) -> dict[str, list[Any]]:
        """Return a row for each trial."""
        keys = [*(metric.key for metric in self.metrics), *self.only_in_csv]
        rows = [
            {"fleets": group, **setting._asdict(), "sorter": sorter}
            | {key: results[Trial(setting, sorter)][key] for key in keys}
            for group, settings in self.groups.items()
            for setting in settings
            for sorter in self.sorters
        ]
        return {name: [row[name] for row in rows] for name in rows[0]}


TABLES = {
    "table1": Table(
        FLEETS,
        list(COMPARED),
        [
            INDEX,
            Metric("index_stdev", "Index, stdev", 1),
            Metric("index_max", "Index, max", 0),
            CPU,
        ],
        ["ms_mean", "ms_stdev", "ms_max", "runtime_s", "cpu_s"],
    ),
    "table2": Table(
        FLEETS,
        list(COMPARED),
        [SERVED, WAIT, DELAY, USED, KM_EACH, Metric("shared_pct", "Shared, %", 0)],
        [RIDE_RATIO.key, UTILISATION.key, KM.key, "km_per_vehicle_stdev"],
    ),
    "ablation": Table(
        ABLATION,
        ["fitness", *ABLATED, "direction", "exact"],
        [SERVED, INDEX, WAIT, DELAY, KM, CPU],
    ),
}
