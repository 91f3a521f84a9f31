"""In traffic a stop may be late, but the files must say so."""

from collections.abc import Callable, Iterator
from statistics import fmean, median

from tripfit_simulator.check.records import Ride
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation

_KEPT_BY_STATE = {"failed": "false", "cancelled": "", "no_show": ""}


def promises_are_stated(run: Run) -> Iterator[Violation]:
    """Require each ride to have a promise, which only a served one can have kept."""
    for ride in run.rides if run.summary.traffic else ():
        if ride.pickup_by_ms is None or ride.dropoff_by_ms is None:
            yield ride.violation(
                Kind.WRONG_PROMISE, "accepted, but with no pickup_by or dropoff_by"
            )
        elif not ride.served and ride.promise_kept != _KEPT_BY_STATE[ride.status]:
            message = f"promise_kept is {ride.promise_kept!r}, but the status is {ride.status}"
            yield ride.violation(Kind.WRONG_PROMISE, message)


def figures_in_traffic(run: Run) -> Iterator[tuple[str, float | None]]:
    """Yield the figures of lateness, from the times in trips.csv."""
    rides = [trip for trip in run.trips if isinstance(trip, Ride)]
    served = [ride for ride in rides if ride.served]
    kept = sum(ride.promise_kept == "true" for ride in rides)
    owed = len(served) + sum(ride.status == "failed" for ride in rides)
    yield "promises_kept_pct", 100 * kept / owed if owed else None
    yield "served_on_time_pct", 100 * kept / len(run.trips) if run.trips else None
    pickups_s = [_after_s(it.pickup_ms, it.pickup_by_ms) for it in served]
    dropoffs_s = [
        _after_s(it.dropoff_ms, it.dropoff_by_ms) + it.walks_ms[1] / 1000 for it in served
    ]
    yield "late_pickups", sum(after_s > 0 for after_s in pickups_s)
    yield "late_dropoffs", sum(after_s > 0 for after_s in dropoffs_s)
    late_s = [worst_s for worst_s in map(max, pickups_s, dropoffs_s) if worst_s > 0]
    yield "late_mean_s", _of(fmean, late_s)
    yield "late_max_s", _of(max, late_s)
    errors_s = [abs(_after_s(it.pickup_ms, it.pickup_estimate_ms)) for it in served]
    yield "pickup_error_median_s", _of(median, errors_s)
    errors_s = [abs(_after_s(it.dropoff_ms, it.dropoff_estimate_ms)) for it in served]
    yield "dropoff_error_median_s", _of(median, errors_s)


def _after_s(time_ms: int | None, told_ms: int | None) -> float:
    return 0 if time_ms is None or told_ms is None else (time_ms - told_ms) / 1000


def _of(figure: Callable[[list[float]], float], values: list[float]) -> float | None:
    return figure(values) if values else None
