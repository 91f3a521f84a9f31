"""The figures in summary.json must follow from the other two files."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from msgspec import UNSET

from tripfit_simulator.check.records import Ride
from tripfit_simulator.check.rules.costs import Bounds, cost_figures
from tripfit_simulator.check.rules.punctuality import figures_in_traffic
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation

_ROUNDING = 0.005 + 1e-6  # Figures have two decimals or more.


def summary_is_true(run: Run) -> Iterator[Violation]:
    """Require each figure that the summary states to be right."""
    for name, bounds in _figures(run):
        stated = getattr(run.summary, name)
        if stated is not UNSET and not _fits(stated, bounds):
            right = bounds and round(bounds[0], 3)
            yield Violation(
                kind=Kind.WRONG_SUMMARY,
                message=f"{name} is {_written(stated)}; the rows give {_written(right)}",
                file="summary.json",
            )


def _figures(run: Run) -> Iterator[tuple[str, Bounds]]:
    rides = [trip for trip in run.trips if isinstance(trip, Ride)]
    served, states = [ride for ride in rides if ride.served], Counter(it.status for it in rides)
    broken = {stop.vehicle_id for stop in run.stops if stop.kind == "stranded"}
    yield "requests", _exactly(len(run.trips))
    for state in ("served", "cancelled", "no_show", "failed"):
        yield state, _exactly(states[state])
    yield "promises", _exactly(states["served"] + states["failed"])
    yield "promises_kept", _exactly(sum(ride.promise_kept == "true" for ride in rides))
    yield "used_vehicles", _exactly(len({ride.vehicle_id for ride in served} | broken))
    if run.trips:  # With no request there is no share, and no time for a vehicle to start at.
        yield "served_pct", _exactly(100 * len(served) / len(run.trips))
        yield "vehicles", _exactly(len(run.routes))
    yield from _means(run, len(served))
    yield from cost_figures(run)
    for name, value in figures_in_traffic(run) if run.summary.traffic else ():
        yield name, None if value is None else _exactly(value)


def _means(run: Run, served: int) -> Iterator[tuple[str, Bounds]]:
    waits_ms, least_delays_ms, most_delays_ms, walks_ms, journeys_ms = [], [], [], [], []
    for ride, pickup, dropoff in run.whole_rides():
        least_ms, most_ms = run.direct_ms(ride, pickup, dropoff)
        leave_ms = ride.requested_ms + ride.boarding_ms
        shortest_ms = run.traffic.soonest_arrival_ms(leave_ms, least_ms) - leave_ms
        longest_ms = run.traffic.latest_arrival_ms(leave_ms, most_ms) - leave_ms
        waits_ms.append(pickup.time_ms - ride.requested_ms)
        arrived_ms = dropoff.time_ms + ride.walks_ms[1]
        least_delays_ms.append(arrived_ms - pickup.time_ms - longest_ms)
        most_delays_ms.append(arrived_ms - pickup.time_ms - shortest_ms)
        walks_ms.append(sum(ride.walks_ms))
        journeys_ms.append(arrived_ms - ride.requested_ms)
    if not served:
        for name in ("wait_mean_s", "delay_mean_s", "walk_mean_s", "door_to_door_mean_s"):
            yield name, None
    elif len(waits_ms) == served:  # Otherwise stops are missing, which other rules report.
        yield "wait_mean_s", _exactly(fmean(waits_ms) / 1000)
        yield "delay_mean_s", (fmean(least_delays_ms) / 1000, fmean(most_delays_ms) / 1000)
        yield "walk_mean_s", _exactly(fmean(walks_ms) / 1000)
        yield "door_to_door_mean_s", _exactly(fmean(journeys_ms) / 1000)


def _exactly(value: float) -> Bounds:
    return value, value


def _fits(stated: float | None, bounds: Bounds) -> bool:
    if stated is None or bounds is None:
        return stated is None and bounds is None
    return bounds[0] - _ROUNDING <= stated <= bounds[1] + _ROUNDING


def _written(figure: float | None) -> str:
    return "null" if figure is None else f"{figure:.12g}"
