"""The counterparts of the paper's Figures 1 and 5 to 8."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tripfit_simulator.pages.look import chart, count_upwards, legend_above, legend_below
from tripfit_simulator.pages.palette import BLUE, GREEN, HALF_IN, ORANGE, PALE, PURPLE, WIDE_IN
from tripfit_simulator.paper import plan, tables
from tripfit_simulator.paper.plan import Results, Setting, Trial
from tripfit_simulator.paper.tables import Metric
from tripfit_simulator.trips import Trips

PERFORMANCE = (tables.INDEX, tables.CPU, tables.SERVED)
RIDERS = (tables.WAIT, tables.DELAY, tables.RIDE_RATIO)
COSTS = (tables.KM, tables.KM_EACH, tables.UTILISATION)

_COLOURS = {"fitness": BLUE, "direction": ORANGE, "exact": "#8b98a5"}
_FLEETS = {"paper": "The paper's fleets", "stretched": "Stretched fleets"}
_BAR = 0.29


@chart(HALF_IN, 3.0)
def index_percentiles(figure: Figure, results: Results) -> None:
    """Draw how far down each sorter's list the chosen vehicles stood."""
    axes = figure.add_subplot()
    for sorter, colour in _COLOURS.items():
        indices = results[Trial(plan.WHOLE_DAY, sorter)]["index_percentiles"]
        axes.plot(np.add(indices, 1), color=colour, label=sorter)
    axes.set(xlabel="Percentile of served requests", ylabel="Index, counted from 1")
    axes.set(xlim=(0, 100), yscale="log", ylim=(0.9, 1.1 * plan.WHOLE_DAY.vehicles))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()
    legend_above(axes)


@chart(HALF_IN, 3.0)
def hourly_trips(figure: Figure, day: Trips) -> None:
    """Draw the day's demand, and the hours that the data sets are cut from."""
    axes = figure.add_subplot()
    counts = np.bincount(plan.hours_of(day), minlength=24)
    axes.bar(range(24), counts, 0.9, align="edge", color=PALE)
    for (name, hours), colour in zip(plan.HOURS.items(), (PURPLE, GREEN), strict=True):
        axes.bar(hours, counts[list(hours)], 0.9, align="edge", label=name, color=colour)
    axes.set(xlim=(0, 24), xlabel="Time of day")
    axes.set_xticks(range(0, 25, 4), [f"{hour:02}:00" for hour in range(0, 25, 4)])
    count_upwards(axes, "Trips per hour")
    legend_above(axes)


@chart(WIDE_IN, 5.0)
def means(figure: Figure, results: Results, metrics: Sequence[Metric]) -> None:
    """Draw each metric's mean over a data set's settings, with a row for each kind of fleet."""
    panels = figure.subplots(len(plan.FLEETS), len(metrics), gridspec_kw={"wspace": 0.1})
    for row, (fleets, settings) in zip(panels, plan.FLEETS.items(), strict=True):
        row[0].set_ylabel(_FLEETS[fleets], fontweight="bold")
        for axes, metric in zip(row, metrics, strict=True):
            _draw_bars(axes, results, settings, metric)
    for axes, metric in zip(panels[0], metrics, strict=True):
        axes.set_title(metric.heading)
    legend_below(figure, panels[0, 0], columns=len(_COLOURS))


def _draw_bars(axes: Axes, results: Results, settings: list[Setting], metric: Metric) -> None:
    names = list(plan.STRETCH)
    for place, (sorter, colour) in enumerate(_COLOURS.items(), start=-1):
        heights = [
            _mean(results, [Trial(s, sorter) for s in settings if s.trips == name], metric)
            for name in names
        ]
        bars = axes.bar(np.arange(len(names)) + place * _BAR, heights, 0.92 * _BAR, color=colour)
        bars.set_label(sorter)
        axes.bar_label(bars, fmt=_briefly, fontsize=7.5, padding=1)
    axes.set_xticks(range(len(names)), names)
    axes.set_yticks([])  # Every bar has its figure.
    axes.margins(x=0.02, y=0.12)


def _mean(results: Results, trials: list[Trial], metric: Metric) -> float:
    values = [value for trial in trials if (value := results[trial][metric.key]) is not None]
    return fmean(values or [np.nan])


def _briefly(value: float) -> str:
    thousands = value / 1000
    if thousands >= 1:
        return f"{thousands:.3g}k"
    return f"{value:.3g}" if value >= 1 else f"{value:.2f}"
