"""A vehicle at a stop: standing there until it reports, and then serving it."""

from tripfit.messages import Message, Visit
from tripfit.schedules.stops import KIND_NAMES, NO_BOOKING, Stop, StopKind
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.rescuer import Cause, Rescuer
from tripfit_scheduler.rosters.on_the_street import begin_duties, is_duty_due

# How far an overdue stop is put off at a time.
_ANY_MOMENT_MS, _WHILE_SILENT_MS = 5000, 30_000


def row_of(stops: list[Stop], booking: int) -> int:
    """Return the row of a rider's next stop."""
    return next(k for k in range(1, len(stops)) if stops[k].booking == booking)


def next_is_at(stops: list[Stop], node: int) -> bool:
    """Tell whether a rider is to be served at this node first."""
    return len(stops) > 1 and stops[1].is_for_rider and stops[1].node == node


def serve(
    planner: Planner, vehicle: int, stops: list[Stop], k: int, at_ms: int, *, reported: bool
) -> Visit:
    """Take stop `k` out, and tell of its visit."""
    stop, here, state = stops.pop(k), stops[0], planner.state
    driver, request_id = state.vehicles[vehicle], state.request_ids[stop.booking]
    began_ms = at_ms
    if driver.arrived and driver.arrived[0] == stop.node:
        began_ms = min(at_ms, max(driver.arrived[1], stop.earliest_ms))
    if stop.is_dropoff:
        state.release(stop.booking)
    else:
        boarded_ms = max(at_ms, began_ms + planner.settings.boarding_ms(stop.wheelchairs))
        stops[row_of(stops, stop.booking)].start_ride(boarded_ms)
    here.kind = StopKind.TURN
    here.free_seats -= stop.seats
    here.free_wheelchairs -= stop.wheelchairs
    kind, overdue = KIND_NAMES[stop.kind], stop.is_dropoff and began_ms > stop.latest_ms
    return Visit(driver.vehicle_id, kind, request_id, stop.node, began_ms, overdue, reported)


def plan_from(
    planner: Planner,
    rescuer: Rescuer,
    vehicle: int,
    stops: list[Stop],
    there: tuple[int, int],
    cause: Cause,
    later: int = 0,
) -> list[Message]:
    """Plan from a node and time. A stop there is due any moment, and not late if it was in time."""
    state, here, now_ms = planner.state, stops[0], planner.now_ms
    begun: list[Message] = []
    if is_duty_due(planner, vehicle, stops):
        stops, later = stops + (planner.stops(vehicle)[-later:] if later else []), 0
        begun = begin_duties(planner, vehicle, stops, there[0])
    driver, (node, at_ms) = state.vehicles[vehicle], there
    if driver.arrived and not next_is_at(stops, driver.arrived[0]):
        state.update_vehicle(driver := driver._replace(arrived=None))
    if here.kind != StopKind.START or not planner.same_place(here.node, node):
        here.kind = StopKind.TURN
    here.node, here.booking, here.dwell_ms = node, NO_BOOKING, 0
    put_off_ms = (_WHILE_SILENT_MS if driver.silent else _ANY_MOMENT_MS) * next_is_at(stops, node)
    here.time_ms = max(at_ms, now_ms + put_off_ms, driver.ready_ms)
    if driver.arrived and driver.arrived[0] == node:
        stop = stops[1]
        if stop.is_pickup and stop.earliest_ms <= now_ms:  # Boarding has begun.
            began_ms = max(driver.arrived[1], stop.earliest_ms)
            here.time_ms = max(
                here.time_ms, began_ms + planner.settings.boarding_ms(stop.wheelchairs)
            )
            stop.dwell_ms = 0
        if driver.arrived[1] <= stop.latest_ms:
            stop.latest_ms = max(stop.latest_ms, here.time_ms)
    return begun + rescuer.replan(vehicle, stops, cause, later)
