"""Finds a trip's place in the fleet as it would be after another step. It changes nothing."""

from typing import NamedTuple

from tripfit.arrays import Rows
from tripfit.messages import Reason, RoutedRequest
from tripfit.schedules.stops import Trip
from tripfit_scheduler.decision import Decision
from tripfit_scheduler.rosters.breaks import find_way
from tripfit_scheduler.scheduler import Scheduler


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
    found = _place(scheduler, trip, draft)
    if found is Reason.NO_VEHICLE_IN_TIME and (
        way := find_way(scheduler.planner, trip, None, draft)
    ):
        found = Draft(way.vehicle, way.rows), way.after
    if isinstance(found, Reason):
        return found
    (vehicle, rows), after = found
    rows, times_ms = scheduler.planner.drafted(rows, trip, booking, after)
    carrier = scheduler.state.vehicles[vehicle].vehicle_id
    decision = Decision(routed.request.request_id, None, carrier, *times_ms)
    return Fit(Draft(vehicle, rows), decision, trip.wished_ms)


def would_fit(scheduler: Scheduler, trip: Trip, draft: Draft | None) -> bool:
    """Tell whether a trip has a place."""
    return not isinstance(_place(scheduler, trip, draft), Reason)


def _place(
    scheduler: Scheduler, trip: Trip, draft: Draft | None
) -> tuple[Draft, tuple[int, int]] | Reason:
    planner = scheduler.planner
    if reason := scheduler.hopeless(trip, planner.now_ms):
        return reason
    if (found := planner.cheapest(trip, draft)) is None:
        return Reason.NO_VEHICLE_IN_TIME
    vehicle, after = found
    if draft and draft.vehicle == vehicle:
        return draft, after
    return Draft(vehicle, planner.state.fleet.rows(vehicle)), after
