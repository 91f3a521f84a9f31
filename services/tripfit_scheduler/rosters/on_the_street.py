"""Duties of a vehicle that reports. Nobody taps for them, and a driver may pass them over."""

from msgspec.structs import replace

from tripfit.messages import Message, Visit
from tripfit.schedules.duties import duty
from tripfit.schedules.stops import KIND_NAMES, Stop, StopKind
from tripfit.times import HOUR_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rosters.breaks import on_board

_EARLY_START_MS = HOUR_MS  # A driver who fetches a rider so soon before a shift has begun it.


def is_duty_due(planner: Planner, vehicle: int, stops: list[Stop]) -> bool:
    """Tell whether the next stop is one of a roster's, and may begin now."""
    roster = planner.state.vehicles[vehicle].roster
    if not (roster and len(stops) > 1 and stops[1].is_duty):
        return False
    return max(stops[1].earliest_ms, roster.resumes_ms) <= planner.now_ms


def begin_duties(planner: Planner, vehicle: int, stops: list[Stop], node: int) -> list[Message]:
    """Take the duties that are due out of `stops`. They begin wherever the vehicle is."""
    state, visits = planner.state, list[Message]()
    while is_duty_due(planner, vehicle, stops):
        stop, driver = stops.pop(1), state.vehicles[vehicle]
        at_ms = max(min(stop.time_ms, planner.now_ms), stop.earliest_ms, driver.ready_ms)
        state.note_duty(vehicle, stop.kind, stop.booking, at_ms)
        visits.append(Visit(driver.vehicle_id, KIND_NAMES[stop.kind], None, node, at_ms))
    return visits


def end_break(planner: Planner, vehicle: int, here: Stop) -> None:
    """Cut a break short, if one is under way, since a rider is said to be on board."""
    roster, now_ms = planner.state.vehicles[vehicle].roster, planner.now_ms
    if roster and roster.resumes_ms > now_ms:
        planner.state.set_roster(vehicle, replace(roster, resumes_ms=now_ms))
        here.time_ms, here.dwell_ms = now_ms, 0


def with_duties_empty(planner: Planner, vehicle: int, stops: list[Stop]) -> list[Stop]:
    """Reorder stops that a tap has edited, so that nobody is on board at a duty.

    A break waits until the vehicle is empty, and lapses with its shift. Before an end, all get out.
    """
    if not (roster := planner.state.vehicles[vehicle].roster):
        return stops
    now_ms, riders = planner.now_ms, on_board(stops)
    dropoffs = {it.booking: it for it in stops[1:] if it.is_dropoff}
    lapsed_ms = roster.latest_ms[1] if roster.latest_ms[1] <= now_ms else 0
    ordered, waiting = stops[:1], list[Stop]()
    for stop in stops[1:]:
        if stop.is_break:
            waiting += [stop] * (stop.earliest_ms >= lapsed_ms)
        elif stop.is_dropoff:
            ordered += [stop] * (stop.booking in riders)
            riders.discard(stop.booking)
        elif not stop.is_duty:
            riders |= {stop.booking} if stop.is_pickup else set()
            ordered.append(stop)
        elif _starts_early(stop, ordered, riders, now_ms):
            ordered.insert(1, replace(stop, node=stops[0].node, earliest_ms=now_ms))
        else:
            ordered += [it for booking, it in dropoffs.items() if booking in riders] + waiting
            riders, waiting = set(), []
            if not stop.is_end and len(ordered) > 1 and not ordered[-1].is_end:
                # It is late from the first, so nobody else is given to the vehicle before it.
                ordered.append(duty(StopKind.END_ANYWHERE, ordered[-1].node, now_ms, now_ms))
            ordered.append(stop)
        if not riders:
            ordered += waiting
            waiting = []
    return ordered


def _starts_early(stop: Stop, before: list[Stop], riders: set[int], now_ms: int) -> bool:
    is_soon = stop.kind == StopKind.SHIFT_START and stop.earliest_ms <= now_ms + _EARLY_START_MS
    return is_soon and bool(riders or before[1:]) and not any(it.is_duty for it in before[1:])
