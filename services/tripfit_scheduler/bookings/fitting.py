"""Finds a trip's place in the fleet as it would be after another step. It changes nothing."""

from typing import NamedTuple

from tripfit.arrays import Rows
from tripfit.messages import Reason, RoutedRequest, Walk
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks
from tripfit_scheduler.decision import Decision
from tripfit_scheduler.rosters.breaks import find_way
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.search import NO_VEHICLE


class Draft(NamedTuple):
    """A schedule that is to take the place of a vehicle's own."""

    vehicle: int
    rows: Rows


class Fit(NamedTuple):
    """A schedule with the trip in it, and what the rider would be told."""

    draft: Draft
    decision: Decision
    wished_ms: int


def fit(
    scheduler: Scheduler, routed: RoutedRequest, booking: int, draft: Draft | None = None
) -> Fit | Reason:
    """Return the cheapest place for a trip in any vehicle, or why it has none."""
    trip = routed.trip_in(scheduler.state.roads.traffic)
    if not isinstance(trip, Trip):
        return trip
    planner, wished_ms = scheduler.planner, trip.wished_ms
    if reason := scheduler.hopeless(trip, planner.now_ms):
        return reason
    trip, walks, found = _cheapest(scheduler, trip, routed.walks, draft)
    if found:
        vehicle, after = found
        rows = (
            draft.rows if draft and draft.vehicle == vehicle else planner.state.fleet.rows(vehicle)
        )
    elif way := find_way(planner, trip, None, draft):
        vehicle, rows, after = way
    else:
        return Reason.NO_VEHICLE_IN_TIME
    rows, times_ms = planner.drafted(rows, trip, booking, after)
    carrier = scheduler.state.vehicles[vehicle].vehicle_id
    decision = Decision(routed.request.request_id, None, carrier, *times_ms)
    return Fit(Draft(vehicle, rows), decision.with_walks(walks) if walks else decision, wished_ms)


def would_fit(scheduler: Scheduler, trip: Trip, walks: Walks | None, draft: Draft | None) -> bool:
    """Tell whether a trip has a place."""
    if scheduler.hopeless(trip, scheduler.planner.now_ms):
        return False
    return _cheapest(scheduler, trip, walks, draft)[2] is not None


def _cheapest(
    scheduler: Scheduler, trip: Trip, walks: Walks | None, draft: Draft | None
) -> tuple[Trip, tuple[Walk, Walk] | None, tuple[int, tuple[int, int]] | None]:
    """Return the trip as it would be driven, its walks, and its vehicle and rows if it fits."""
    if walks is None:
        return trip, None, scheduler.planner.cheapest(trip, draft)
    trip, told, vehicle, after, _ = scheduler.chooser.anywhere(trip, walks, draft)
    return trip, told, None if vehicle == NO_VEHICLE else (vehicle, after)
