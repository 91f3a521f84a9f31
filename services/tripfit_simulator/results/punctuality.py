"""Promised against actual, for a run in traffic."""

from typing import Any

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.times import MS_PER_S
from tripfit_simulator.results.driven import Driven
from tripfit_simulator.results.outcomes import Outcomes


def after_promise_s(driven: Driven, outcomes: Outcomes) -> Floats:
    """Return how long after its promise each served trip's pick-up and drop-off came."""
    alight_by_ms = outcomes.dropoff_by_ms - driven.walks_ms[:, 1]
    return _after_s(driven, np.column_stack([outcomes.pickup_by_ms, alight_by_ms]))


def after_estimate_s(driven: Driven, outcomes: Outcomes) -> Floats:
    """Return the same for the estimates that came with the decision."""
    return _after_s(driven, outcomes.estimates_ms)


def _after_s(driven: Driven, told_ms: Int64s) -> Floats:
    done_ms = driven.time_ms[np.column_stack([driven.pickup_row, driven.dropoff_row])]
    return (done_ms - told_ms[driven.served]) / MS_PER_S


def figures(driven: Driven, outcomes: Outcomes) -> dict[str, Any]:
    """Tell how many were on time, how late the others were, and how good the estimates."""
    after_s = after_promise_s(driven, outcomes)
    worst_s = after_s.max(axis=1)
    late_s, error_s = worst_s[worst_s > 0], np.abs(after_estimate_s(driven, outcomes))
    return {
        "served_on_time_pct": _figure(np.mean, 100 * outcomes.kept),
        "late_pickups": int((after_s[:, 0] > 0).sum()),
        "late_dropoffs": int((after_s[:, 1] > 0).sum()),
        "late_mean_s": _figure(np.mean, late_s),
        "late_max_s": _figure(np.max, late_s),
        "pickup_error_median_s": _figure(np.median, error_s[:, 0]),
        "dropoff_error_median_s": _figure(np.median, error_s[:, 1]),
    }


def _figure(of: Any, values: np.ndarray) -> float | None:  # noqa: ANN401
    return round(float(of(values)), 3) if len(values) else None
