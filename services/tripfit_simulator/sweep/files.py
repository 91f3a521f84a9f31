"""A sweep's table, plot and page."""

from collections.abc import Sequence
from pathlib import Path

from tripfit.tables import write_csv
from tripfit.tables.unread import Unread
from tripfit_simulator.pages import write_page
from tripfit_simulator.sweep import charts
from tripfit_simulator.sweep.findings import Findings

_COLUMNS = (
    *("vehicles", "capacity", "window_s", "strategy"),
    *("requests", "served", "served_pct", "served_by_direct_time_pct"),
    *("wait_mean_s", "delay_mean_s", "shared_pct"),
    *("used_vehicles", "driven_km", "empty_km"),
)
_TRAFFIC_COLUMNS = ("promises_kept", "promises_kept_pct", "served_on_time_pct", "late_mean_s")
_USAGE_COLUMNS = (
    *("vehicle_hours", "riders", "riders_per_vehicle_hour"),
    *("passenger_km", "drive_alone_km", "distance_ratio"),
)
_COST_COLUMNS = ("cost", "cost_per_trip")


def write_sweep(
    found: Findings, folder: Path, unread: Unread, *, speed_factor: float, is_listed: bool
) -> None:
    """Write sweep.csv, sweep.svg and sweep.html. `is_listed` tells of a fleet file."""
    write_csv(folder / "sweep.csv", _table(found))
    plot = charts.service(found)
    (folder / "sweep.svg").write_bytes(plot)
    sources = [Path(it) for it in dict.fromkeys(day.trips.source for day in found.days)]
    write_page(
        folder / "sweep.html",
        "sweep.html",
        found=found,
        source=sources[0].name + (f" to {sources[-1].name}" if sources[1:] else ""),
        speed_factor=speed_factor,
        is_listed=is_listed,
        windows_s=sorted({each.trials[0].runs[0]["window_s"] for each in found.series}),
        plot=plot,
        narrow_plot=charts.narrow_service(found),
        alike=charts.alike(found),
        charts={name: charts.by_size(found, name) for name in charts.FIGURES},
        unread_columns=unread,
    )


def _table(found: Findings) -> dict[str, Sequence[object]]:
    trials = [trial for each in found.series for trial in each.trials]
    runs = [run for trial in trials for run in trial.runs]
    names = [
        *_COLUMNS,
        *(_TRAFFIC_COLUMNS if found.in_traffic else ()),
        *_USAGE_COLUMNS,
        *(_COST_COLUMNS if found.is_priced else ()),
        "seed",
    ]
    return {name: [run[name] for run in runs] for name in names} | {
        "day": [day.name for day in found.days] * len(trials),
        "meets_target": [str(found.goal.is_met(run)).lower() for run in runs],
    }
