"""The charts of a run's report."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit_simulator.pages.palette import BLUE, COLOURS, HALF_IN, ORANGE, PALE, WIDE_IN, YELLOW
from tripfit_simulator.report import scales
from tripfit_simulator.report.picture import shade
from tripfit_simulator.report.plot import Plot
from tripfit_simulator.report.timeline import Timeline
from tripfit_simulator.results.data import Lesson
from tripfit_simulator.results.driven import Driven

MOST_LOAD = 6  # More shades of one colour could not be told apart.

_BLUES = ("#b7d4ea", "#6aaed6", "#2e7ebc", "#08306b")


def demand(timeline: Timeline, wished_ms: Int64s, driven: Driven, rejected: Bools) -> bytes:
    """Stack the other requests on the served ones."""
    usual = [("Served", BLUE, driven.served), ("Rejected", ORANGE, rejected & driven.on_map)]
    rarer = [
        ("Cancelled, no-show or failed", YELLOW, ~rejected & ~driven.served),
        ("Rejected: off the map", PALE, ~driven.on_map),
    ]
    labels, colours, kinds = zip(*usual, *(it for it in rarer if it[2].any()), strict=True)
    counts = np.array([timeline.tally(wished_ms[kind]) for kind in kinds])
    upright = scales.counts(counts.sum(axis=0).max(), f"Requests per {timeline.step}")
    plot = over_time(WIDE_IN, 2.9, timeline, upright)
    plot.stack(timeline.edges_ms, counts, labels, colours)
    return plot.svg()


def spread(seconds: Floats, label: str, window_s: float) -> bytes:
    """Draw how a duration is distributed over the riders."""
    edges_s = scales.bins(0, max(window_s, seconds.max(), 60), 24)
    shares = 100 * np.histogram(seconds, edges_s)[0] / len(seconds)
    plot = of_shares(edges_s, shares, f"{label}, minutes")
    plot.bars(edges_s[:-1] / 60, edges_s[1] / 60, shares, "", BLUE)
    return plot.svg()


def occupancy(timeline: Timeline, by_load: Floats, fleet_size: int) -> bytes:
    """Stack the vehicles at work, the fullest lowest."""
    labels = ["Driving empty", "1 rider", *(f"{n} riders" for n in range(2, MOST_LOAD + 1))]
    labels[-1] = f"{MOST_LOAD} or more"
    colours = [YELLOW, *(shade(_BLUES, it) for it in np.linspace(0, 1, max(len(by_load) - 1, 2)))]
    busiest = by_load.sum(axis=0).max()
    shows_fleet = fleet_size < 2 * busiest  # A line far above would flatten the rest.
    upright = scales.counts(fleet_size if shows_fleet else busiest, "Vehicles")
    plot, used = over_time(WIDE_IN, 3.1, timeline, upright), slice(len(by_load) - 1, None, -1)
    plot.stack(timeline.edges_ms, by_load[used], labels[used], colours[used])
    if shows_fleet:
        plot.level(fleet_size, "Whole fleet")
    return plot.svg()


def weights(timeline: Timeline, lessons: Sequence[Lesson]) -> bytes:
    """Draw each measure's weight."""
    plot = over_time(HALF_IN, 2.5, timeline, scales.numbers(0, 1.02, "Weight", "{:.1f}"))
    times_ms = [lesson.time_ms for lesson in lessons]
    for name, colour in zip(lessons[0].weights, cycle(COLOURS)):
        plot.line(times_ms, [lesson.weights[name] for lesson in lessons], name, colour)
    return plot.svg()


def cutoff(timeline: Timeline, lessons: Sequence[Lesson], size: int) -> bytes:
    """Draw how many vehicles the scheduler was allowed to try."""
    plot = over_time(HALF_IN, 2.5, timeline, scales.counts(size, "Vehicles"))
    allowed = [min(lesson.cutoff, size) for lesson in lessons]
    plot.line([lesson.time_ms for lesson in lessons], allowed, "Cut-off", BLUE, 1.2)
    plot.level(size, "Whole fleet")
    return plot.svg()


def over_time(width_in: float, height_in: float, timeline: Timeline, upright: scales.Scale) -> Plot:
    """Begin a chart that spans the run."""
    return Plot(width_in, height_in, scales.times(timeline, round(1.3 * width_in)), upright)


def of_shares(edges_s: Floats, shares: Floats, title: str) -> Plot:
    """Begin a chart of the served requests, by minutes."""
    across = scales.numbers(edges_s[0] / 60, edges_s[-1] / 60, title)
    return Plot(HALF_IN, 2.5, across, scales.counts(shares.max(), "Share of served requests", "%"))
