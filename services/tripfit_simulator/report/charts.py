"""The charts of a run's report."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tripfit.arrays import Bools, Floats, Int64s
from tripfit_simulator.pages.look import (
    BLUE,
    HALF_IN,
    INK,
    ORANGE,
    PALE,
    WIDE_IN,
    YELLOW,
    chart,
    count_upwards,
    legend_above,
)
from tripfit_simulator.report.timeline import Timeline
from tripfit_simulator.results.data import Lesson
from tripfit_simulator.results.driven import Driven

MOST_LOAD = 6  # More shades of one colour could not be told apart.


@chart(WIDE_IN, 2.9)
def demand(
    figure: Figure, timeline: Timeline, wished_ms: Int64s, driven: Driven, rejected: Bools
) -> None:
    """Stack the other requests on the served ones."""
    axes = over_time(figure, timeline)
    usual = [("Served", BLUE, driven.served), ("Rejected", ORANGE, rejected & driven.on_map)]
    rarer = [
        ("Cancelled, no-show or failed", YELLOW, ~rejected & ~driven.served),
        ("Rejected: off the map", PALE, ~driven.on_map),
    ]
    labels, colours, kinds = zip(*usual, *(it for it in rarer if it[2].any()), strict=True)
    counts = np.array([timeline.tally(wished_ms[kind]) for kind in kinds])
    _stack(axes, timeline, counts, list(labels), list(colours))
    count_upwards(axes, f"Requests per {timeline.step}")
    legend_above(axes)


@chart(HALF_IN, 2.5)
def spread(figure: Figure, seconds: Floats, label: str, window_s: float) -> None:
    """Draw how a duration is distributed over the riders."""
    axes = figure.add_subplot()
    end_s = max(window_s, seconds.max(), 60)
    edges_s = np.asarray(MaxNLocator(24, steps=[1, 1.5, 3, 6, 10]).tick_values(0, end_s))
    shares = 100 * np.histogram(seconds, edges_s)[0] / len(seconds)
    widths_min = 0.9 * np.diff(edges_s) / 60
    axes.bar(edges_s[:-1] / 60, shares, widths_min, align="edge", color=BLUE)
    axes.set(xlabel=f"{label}, minutes", xlim=(0, edges_s[-1] / 60))
    count_upwards(axes, "Share of served requests")
    axes.yaxis.set_major_formatter("{x:.0f}%")


@chart(WIDE_IN, 3.1)
def occupancy(figure: Figure, timeline: Timeline, by_load: Floats, fleet_size: int) -> None:
    """Stack the vehicles at work, the fullest lowest."""
    axes = over_time(figure, timeline)
    labels = ["Driving empty", "1 rider", *(f"{n} riders" for n in range(2, MOST_LOAD + 1))]
    labels[-1] = f"{MOST_LOAD} or more"
    blues = colormaps["Blues"](np.linspace(0.3, 1, max(len(by_load) - 1, 2)))
    colours = [YELLOW, *map(tuple, blues)]
    used = slice(len(by_load) - 1, None, -1)
    _stack(axes, timeline, by_load[used], labels[used], colours[used])
    if fleet_size < 2 * by_load.sum(axis=0).max():  # A line far above would flatten the rest.
        _mark_fleet(axes, fleet_size)
    count_upwards(axes, "Vehicles")
    legend_above(axes)


@chart(HALF_IN, 2.5)
def weights(figure: Figure, timeline: Timeline, lessons: Sequence[Lesson]) -> None:
    """Draw each measure's weight."""
    axes = over_time(figure, timeline)
    times = timeline.shown(np.array([lesson.time_ms for lesson in lessons]))
    for name in lessons[0].weights:
        shares = [lesson.weights[name] for lesson in lessons]
        axes.plot(times, shares, label=name.lstrip("_"))  # A legend skips such a name.
    axes.set(ylabel="Weight", ylim=(0, 1.02))
    legend_above(axes, columns=4)


@chart(HALF_IN, 2.5)
def cutoff(figure: Figure, timeline: Timeline, lessons: Sequence[Lesson], size: int) -> None:
    """Draw how many vehicles the scheduler was allowed to try."""
    axes = over_time(figure, timeline)
    times = timeline.shown(np.array([lesson.time_ms for lesson in lessons]))
    axes.plot(times, [lesson.cutoff for lesson in lessons], label="Cut-off", linewidth=1.2)
    _mark_fleet(axes, size)
    count_upwards(axes, "Vehicles")
    legend_above(axes)


def _mark_fleet(axes: Axes, size: int) -> None:
    axes.axhline(size, color=INK, linewidth=1, linestyle=(0, (4, 3)), label="Whole fleet")
    axes.set_ylim(0, 1.04 * size)


def over_time(figure: Figure, timeline: Timeline) -> Axes:
    """Add axes that span the run."""
    axes = figure.add_subplot()
    axes.set_xlim(*timeline.shown(timeline.edges_ms[[0, -1]]))
    locator = AutoDateLocator(minticks=3, maxticks=round(1.3 * figure.get_figwidth()) + 1)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(  # type: ignore[no-untyped-call]
            locator,
            formats=["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"],
            zero_formats=["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M:%S"],
            show_offset=False,
        )
    )
    return axes


def _stack(
    axes: Axes, timeline: Timeline, rows: Floats, labels: list[str], colours: Sequence[object]
) -> None:
    edges, tops = timeline.shown(timeline.edges_ms), np.cumsum(rows, axis=0)
    for row, top, label, colour in zip(rows, tops, labels, colours, strict=True):
        axes.stairs(top, edges, baseline=top - row, fill=True, label=label, color=colour)
