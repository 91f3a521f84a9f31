"""A sweep's table, plot and page."""

from collections.abc import Sequence
from itertools import cycle, product
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tripfit.tables import write_csv
from tripfit.tables.unread import Unread
from tripfit_simulator.batch import Summary
from tripfit_simulator.pages import write_page
from tripfit_simulator.pages.look import chart, legend_below
from tripfit_simulator.pages.palette import COLOURS, INK, WIDE_IN
from tripfit_simulator.sweep.grid import Series

_COLUMNS = (
    *("vehicles", "capacity", "window_s", "strategy"),
    *("requests", "served", "served_pct", "served_by_direct_time_pct"),
    *("wait_mean_s", "delay_mean_s", "shared_pct"),
    *("used_vehicles", "driven_km", "empty_km"),
)
_TRAFFIC_COLUMNS = ("promises_kept", "promises_kept_pct", "served_on_time_pct", "late_mean_s")
_COSTS = {"vehicles": "Vehicles in the fleet", "driven_km": "Kilometres driven"}
_LEGEND_COLUMNS = 4


def write_sweep(
    series: Sequence[Series], target_pct: float, source: str, folder: Path, unread: Unread
) -> None:
    """Write sweep.csv, sweep.svg and sweep.html."""
    runs = [run for each in series for run in each.runs]
    names = _COLUMNS + (_TRAFFIC_COLUMNS if series[0].in_traffic else ())
    write_csv(folder / "sweep.csv", {name: [run[name] for run in runs] for name in names})
    plot = _service_against_cost(series, target_pct)
    (folder / "sweep.svg").write_bytes(plot)
    write_page(
        folder / "sweep.html",
        "sweep.html",
        series=series,
        target_pct=target_pct,
        source=Path(source).name,
        plot=plot,
        unread_columns=unread,
    )


@chart(WIDE_IN, 6.0)
def _service_against_cost(figure: Figure, series: Sequence[Series], target_pct: float) -> None:
    figure.set_figheight(figure.get_figheight() + 0.2 * (len(series) // _LEGEND_COLUMNS))
    shares, times = figure.subplots(2, 2, sharex="col", sharey="row", height_ratios=(3, 2))
    for (cost, words), above, below in zip(_COSTS.items(), shares, times, strict=True):
        for each, (marker, colour) in zip(series, cycle(product("os^D", COLOURS))):
            costs = [run[cost] for run in each.runs]
            look = {"marker": marker, "markersize": 4.5, "color": colour}
            above.plot(costs, [run[each.share] for run in each.runs], label=each.name, **look)
            below.plot(costs, [_lost_min(run) for run in each.runs], **look)
            if found := each.smallest(target_pct):
                above.plot(found[cost], found[each.share], "o", ms=12, mfc="none", mec=colour)
        above.axhline(target_pct, color=INK, linewidth=1, linestyle=(0, (4, 3)))
        below.set_xlabel(words)
        below.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        below.xaxis.set_major_formatter("{x:,.0f}")
    shares[0].annotate(
        "Target", (0, target_pct), (4, -12), ("axes fraction", "data"), "offset points"
    )
    shares[0].set_ylabel("Requests served" + " on time" * series[0].in_traffic)
    shares[0].yaxis.set_major_formatter("{x:g}%")
    times[0].set(ylabel="Wait plus delay, minutes", ylim=(0, 1.1 * max(times[0].get_ylim())))
    figure.align_ylabels()
    legend_below(figure, shares[0], _LEGEND_COLUMNS)


def _lost_min(run: Summary) -> float | None:
    return (run["wait_mean_s"] + run["delay_mean_s"]) / 60 if run["served"] else None
