"""The charts of promised against actual, for a run in traffic."""

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit_simulator.pages.palette import BLUE, INK, ORANGE, WIDE_IN
from tripfit_simulator.report import scales
from tripfit_simulator.report.charts import of_shares, over_time
from tripfit_simulator.report.plot import stairs
from tripfit_simulator.report.timeline import Timeline
from tripfit_simulator.results.outcomes import Outcomes

_MOST_STEPS = 24  # A share of fewer riders would be mostly chance.


def against_promise(after_s: Floats, stop: str) -> bytes:
    """Draw how long before or after its promise a stop came. The end bars hold the rare rest."""
    low_s, high_s = np.quantile(after_s, [0.002, 0.998])
    edges_s = scales.bins(min(low_s, -60), max(high_s, 60), 26)
    bars = np.clip(np.searchsorted(edges_s, after_s) - 1, 0, len(edges_s) - 2)  # 0 is in time.
    shares = 100 * np.bincount(bars, minlength=len(edges_s) - 1) / len(after_s)
    plot = of_shares(edges_s, shares, f"{stop} less its promise, minutes")
    lefts_min, step_min = edges_s[:-1] / 60, (edges_s[1] - edges_s[0]) / 60
    for label, colour, side in (("In time", BLUE, lefts_min < 0), ("Late", ORANGE, lefts_min >= 0)):
        plot.bars(lefts_min[side], step_min, shares[side], label, colour)
    plot.line([0, 0], [0, 1.05 * shares.max()], "", INK, 1)
    return plot.svg()


def kept_over_time(
    timeline: Timeline, wished_ms: Int64s, outcomes: Outcomes, aim_pct: float | None
) -> bytes:
    """Draw the share of promises kept, by the wished time."""
    edges_ms = timeline.edges_ms
    coarse = timeline._replace(
        edges_ms=np.append(edges_ms[: -1 : len(edges_ms) // _MOST_STEPS + 1], edges_ms[-1])
    )
    owed, kept = coarse.tally(wished_ms[outcomes.owed]), coarse.tally(wished_ms[outcomes.kept])
    shares = 100 * kept / np.where(owed, owed, np.nan)
    lowest = max(min(np.nanmin(shares), aim_pct or 90) - 10, -1)
    plot = over_time(WIDE_IN, 2.4, timeline, scales.numbers(lowest, 101, "Promises kept", "{:g}%"))
    plot.line(*stairs(coarse.edges_ms, shares), "Kept", BLUE, 2)
    if aim_pct:
        plot.level(aim_pct, "Aim")
    return plot.svg()
