"""The charts of a sweep: each figure against the size of the fleet."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import cycle
from math import ceil
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from tripfit_simulator.pages.look import chart, legend_below
from tripfit_simulator.pages.palette import COLOURS, HALF_IN, INK, WIDE_IN
from tripfit_simulator.sweep.findings import Findings, Series, Spread, Trial

# Series that agree stand side by side, and each line shows through the gaps of those above it.
_APART_PT, _MOST_APART_PT = 7, 42
_MARKERS = "osD^v"
_DASHES = ((), (4, 3), (1, 2.5), (7, 4), (4, 2.5, 1, 2.5), (1, 5), (2, 6))
_ALL_PCT = 100
_NEAR = 1.6  # A search's charts keep to sizes within this factor of its answers.
_LEGEND_LETTERS_PER_IN = 11


def _lost_min(trial: Trial) -> Spread | None:
    lost = [(it["wait_mean_s"] + it["delay_mean_s"]) / 60 for it in trial.runs if it["served"]]
    return Spread(fmean(lost), min(lost), max(lost)) if lost else None


FIGURES: dict[str, tuple[str, Callable[[Trial], Spread | None]]] = {
    "cost": ("Cost per trip", lambda it: it.spread("cost_per_trip")),
    "km": ("Kilometres", lambda it: None if "cost" in it.runs[0] else it.spread("driven_km")),
    "riders": ("Riders per vehicle hour", lambda it: it.spread("riders_per_vehicle_hour")),
    "lost": ("Wait plus delay, minutes", _lost_min),
    "distance": ("Km for each km alone", lambda it: it.spread("distance_ratio")),
}


def _service(figure: Figure, found: Findings) -> None:
    """Draw the share that is held against the target."""
    axes = _draw(figure, found, lambda it: it.share)
    _level(axes, target := found.goal.target_pct)
    axes.annotate("Target", (0, target), (2, 4), ("axes fraction", "data"), "offset points")
    axes.set_ylabel("Requests served" + " on time" * found.in_traffic)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda pct, _: f"{pct:g}%" if 0 <= pct <= _ALL_PCT else "")


service, narrow_service = chart(WIDE_IN, 3.8)(_service), chart(HALF_IN, 3.4)(_service)


def by_size(found: Findings, name: str) -> bytes | None:
    """Draw one of `FIGURES`, unless no run has it."""
    _, spread_of = FIGURES[name]
    has_any = any(spread_of(it) for each in found.series for it in _shown(found, each))
    return _by_size(found, name) if has_any else None


def alike(found: Findings) -> list[list[str]]:
    """Return the names in each group of series whose runs all served and drove the same."""
    groups = defaultdict(list)
    for each in found.series:
        runs = (run for trial in each.trials for run in trial.runs)
        figures = ("vehicles", "served", "promises_kept", "wait_mean_s", "driven_km")
        groups[tuple(run[name] for run in runs for name in figures)].append(each.name)
    return [names for names in groups.values() if len(names) > 1]


@chart(HALF_IN, 2.8)
def _by_size(figure: Figure, found: Findings, name: str) -> None:
    label, spread_of = FIGURES[name]
    axes = _draw(figure, found, spread_of)
    if name == "distance":
        _level(axes, 1)
    axes.set(ylabel=label, ylim=(min(axes.dataLim.y0, 0), 1.15 * max(axes.get_ylim())))
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.10g}")


def _draw(figure: Figure, found: Findings, spread_of: Callable[[Trial], Spread | None]) -> Axes:
    """Draw each series' means, with a bar from its lowest day to its highest."""
    axes, count = figure.subplots(), len(found.series)
    apart_pt = min(_APART_PT, _MOST_APART_PT / count)
    looks = zip(found.series, cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES))
    for number, (each, colour, marker, dashes) in enumerate(looks):
        trials = _shown(found, each)
        sizes = [it.vehicles for it in trials]
        mean, low, high = np.array([spread_of(it) or [np.nan] * 3 for it in trials]).T
        axes.update_datalim(np.column_stack([sizes * 2, np.append(low, high)]))
        right_pt = apart_pt * (number - (count - 1) / 2)
        aside = offset_copy(axes.transData, figure, right_pt, 0, "points")
        look: dict[str, Any] = {"color": colour, "transform": aside, "clip_on": False}
        axes.plot(sizes, mean, marker=marker, ms=4.5, dashes=dashes, label=each.name, **look)
        if len(found.days) > 1:
            bars = np.column_stack([low, high, np.full(len(low), np.nan)]).ravel()
            axes.plot(np.repeat(sizes, 3), bars, linewidth=1, marker="_", ms=5, alpha=0.7, **look)
        if (smallest := each.smallest) and (spread := spread_of(smallest)):
            axes.plot(smallest.vehicles, spread.mean, "o", ms=12, mfc="none", **look)
    axes.margins(y=0.07)
    axes.autoscale_view()
    _size_axis(axes)
    _legend(figure, axes, [each.name for each in found.series])
    return axes


def _shown(found: Findings, series: Series) -> Sequence[Trial]:
    """Leave out a search's first wide steps, which would squeeze the rest together."""
    answers = [smallest.vehicles for each in found.series if (smallest := each.smallest)]
    if not found.searched or not series.smallest:
        return series.trials
    low, high = min(min(answers) / _NEAR, min(answers) - 3), max(_NEAR * max(answers), 5)
    return [it for it in series.trials if low <= it.vehicles <= high]


def _size_axis(axes: Axes) -> None:
    low, high = axes.dataLim.intervalx if np.isfinite(axes.dataLim.x0) else (1, 1)
    room = max(0.07 * (high - low), 0.5)
    axes.set(xlabel="Vehicles in the fleet", xlim=(low - room, high + room))
    steps = MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_locator(steps)
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _level(axes: Axes, value: float) -> None:
    axes.axhline(value, color=INK, linewidth=0.8, zorder=1)


def _legend(figure: Figure, axes: Axes, names: Sequence[str]) -> None:
    if len(names) > 1:
        letters = _LEGEND_LETTERS_PER_IN * figure.get_figwidth()
        columns = max(int(letters // (max(map(len, names)) + 7)), 1)
        figure.set_figheight(figure.get_figheight() + 0.22 * ceil(len(names) / columns))
        legend_below(figure, axes, columns)
