"""The charts of promised against actual, for a run in traffic."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tripfit.arrays import Floats, Int64s
from tripfit_simulator.pages.look import (
    BLUE,
    HALF_IN,
    INK,
    ORANGE,
    WIDE_IN,
    chart,
    count_upwards,
    legend_above,
)
from tripfit_simulator.report.charts import over_time
from tripfit_simulator.report.timeline import Timeline
from tripfit_simulator.results.outcomes import Outcomes

_MOST_STEPS = 24  # A share of fewer riders would be mostly chance.


@chart(HALF_IN, 2.5)
def against_promise(figure: Figure, after_s: Floats, stop: str) -> None:
    """Draw how long before or after its promise a stop came. The end bars hold the rare rest."""
    axes = figure.add_subplot()
    low_s, high_s = np.quantile(after_s, [0.002, 0.998])
    steps = MaxNLocator(26, steps=[1, 1.5, 3, 6, 10])
    edges_s = np.asarray(steps.tick_values(min(low_s, -60), max(high_s, 60)))
    bars = np.clip(np.searchsorted(edges_s, after_s) - 1, 0, len(edges_s) - 2)  # 0 is in time.
    shares = 100 * np.bincount(bars, minlength=len(edges_s) - 1) / len(after_s)
    lefts_min, width_min = edges_s[:-1] / 60, 0.9 * (edges_s[1] - edges_s[0]) / 60
    for label, colour, side in (("In time", BLUE, lefts_min < 0), ("Late", ORANGE, lefts_min >= 0)):
        axes.bar(lefts_min[side], shares[side], width_min, align="edge", color=colour, label=label)
    axes.axvline(0, color=INK, linewidth=1)
    axes.set_xlabel(f"{stop} less its promise, minutes")
    count_upwards(axes, "Share of served requests")
    axes.yaxis.set_major_formatter("{x:.0f}%")
    legend_above(axes)


@chart(WIDE_IN, 2.4)
def kept_over_time(
    figure: Figure, timeline: Timeline, wished_ms: Int64s, outcomes: Outcomes, aim_pct: float | None
) -> None:
    """Draw the share of promises kept, by the wished time."""
    axes, edges_ms = over_time(figure, timeline), timeline.edges_ms
    coarse = timeline._replace(
        edges_ms=np.append(edges_ms[: -1 : len(edges_ms) // _MOST_STEPS + 1], edges_ms[-1])
    )
    owed, kept = coarse.tally(wished_ms[outcomes.owed]), coarse.tally(wished_ms[outcomes.kept])
    shares = 100 * kept / np.where(owed, owed, np.nan)
    axes.stairs(shares, coarse.shown(coarse.edges_ms), baseline=None, linewidth=2, label="Kept")
    if aim_pct:
        axes.axhline(aim_pct, color=INK, linewidth=1, linestyle=(0, (4, 3)), label="Aim")
    axes.set(
        ylabel="Promises kept", ylim=(max(min(np.nanmin(shares), aim_pct or 90) - 10, -1), 101)
    )
    axes.yaxis.set_major_formatter("{x:.0f}%")
    legend_above(axes)
