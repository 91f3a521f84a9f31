"""The axes of a chart: their ends, and round numbers between them."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Floats
from tripfit.times import MINUTE_MS
from tripfit_simulator.report.timeline import Timeline

_DAY_MIN = 24 * 60
_CLOCK_STEPS_MIN = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_YEARLESS_DAYS = 300
_SLACK = 1e-9  # For a tick that rounding puts just beyond an end.


class Scale(NamedTuple):
    """An axis. `ticks` has the text at each marked value."""

    low: float
    high: float
    ticks: dict[float, str]
    title: str = ""

    def placed(self, values: ArrayLike, low_pt: float, high_pt: float) -> Floats:
        """Return where these values lie, on an axis that runs between two points."""
        shares = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)
        return low_pt + shares * (high_pt - low_pt)


def round_step(span: float, most: int, leading: Sequence[float] = (1, 2, 5, 10)) -> float:
    """Return the least step with such leading digits, of which `most` cover the span."""
    power = 10.0 ** floor(log10(span / most))
    return next(it * power for it in leading if it * power * (most + _SLACK) >= span)


def numbers(
    low: float, high: float, title: str, form: str = "{:g}", *, most: int = 8, least_step: float = 0
) -> Scale:
    """Return an axis with at most so many steps."""
    step = max(round_step(high - low, most), least_step)
    return Scale(low, high, {it: form.format(it) for it in _multiples(step, low, high)}, title)


def counts(highest: float, title: str, unit: str = "") -> Scale:
    """Return an axis of whole numbers from 0, with a little room above the highest."""
    return numbers(0, max(1.05 * highest, 1), title, "{:,.0f}" + unit, most=6, least_step=1)


def times(timeline: Timeline, most: int) -> Scale:
    """Return an axis in milliseconds that spans the run, and shows its clock."""
    low_ms, high_ms = timeline.edges_ms[[0, -1]].tolist()
    span_min = (high_ms - low_ms) / MINUTE_MS
    step_min = next((it for it in _CLOCK_STEPS_MIN if it * most >= span_min), None)
    step_min = step_min or _DAY_MIN * ceil(round_step(span_min / _DAY_MIN, most))
    offset_ms = timeline.offset_ms
    clock_ms = _multiples(step_min * MINUTE_MS, low_ms + offset_ms, high_ms + offset_ms)
    at_ms = np.array(clock_ms, dtype=np.int64) - offset_ms
    date = "%d %b" if span_min < _YEARLESS_DAYS * _DAY_MIN else "%b %Y"
    shown = [
        it.strftime("%H:%M" if it.hour or it.minute else date)
        for it in timeline.shown(at_ms).tolist()
    ]
    return Scale(low_ms, high_ms, dict(zip(at_ms.tolist(), shown, strict=True)))


def bins(low_s: float, high_s: float, most: int) -> Floats:
    """Return edges that enclose both ends, in steps that suit minutes."""
    step_s = round_step(high_s - low_s, most, (1, 1.5, 3, 6, 10))
    return step_s * np.arange(floor(low_s / step_s), ceil(high_s / step_s) + 1, dtype=np.float64)


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [k * step for k in range(ceil(low / step - _SLACK), floor(high / step + _SLACK) + 1)]
