"""Relieves a vehicle that runs late of the waiting riders who would fare better elsewhere."""

import numpy as np

from tripfit.messages import Message
from tripfit.schedules.stops import Stop, Trip, as_rows
from tripfit.times import MINUTE_MS
from tripfit_scheduler.planner import Planner, waiting
from tripfit_scheduler.rescuing.placing import behind_ms, place_late
from tripfit_scheduler.rescuing.risk import fill_late_ms, weigh_risk

_WORTH_A_GAMBLE_MS = 30_000  # Less lateness is not worth a place that has no margin either.
_MOST_RIDERS = 16  # At one look. The others come forward as these are placed.
_MUCH_LESS_MS = 2 * MINUTE_MS


def late_ms(stops: list[Stop]) -> list[int]:
    """Return by how much each stop misses its promise, or the shift's end."""
    fill_late_ms(as_rows(stops), found_ms := np.empty(len(stops) - 1, np.int64))
    return list(found_ms.tolist())


def risk_ms(planner: Planner, stops: list[Stop]) -> int:
    """Return how late a schedule is in all, counting stops that are short of margin."""
    return weigh_risk(as_rows(stops), planner.now_ms, planner.roads.traffic.margin)[0]


def avoidable_late_ms(planner: Planner, stops: list[Stop], booking: int, trip: Trip) -> int:
    """Return how much less late a rider could be. A shift's end is no reason to make them late."""
    return max(it.late_ms for it in stops[1:] if it.booking == booking) - behind_ms(planner, trip)


def relieve(planner: Planner, vehicle: int) -> list[Message]:
    """Place a vehicle's waiting riders anew wherever that helps, those who are late first."""
    before = stops = planner.stops(vehicle)
    messages: list[Message] = []
    late = {it.booking for it, ms in zip(stops[1:], late_ms(stops), strict=True) if ms}
    risk = risk_ms(planner, stops)
    for booking in sorted(waiting(stops), key=lambda it: it not in late)[:_MOST_RIDERS]:
        is_at_the_door = stops[1].booking == booking and stops[1].leg_ms == 0
        if risk and not is_at_the_door:
            rest = planner.without(stops, booking)
            if risk_ms(planner, rest) < risk:
                stops = _placed_better(planner, vehicle, (stops, rest), booking, messages)
                risk = risk_ms(planner, stops)
    return messages if stops is before else messages + planner.replace(vehicle, stops)


def _placed_better(
    planner: Planner,
    vehicle: int,
    schedules: tuple[list[Stop], list[Stop]],
    booking: int,
    messages: list[Message],
) -> list[Stop]:
    """Return the vehicle's schedule afterwards, given those with the rider and without."""
    stops, rest = schedules
    trip, spared_ms = planner.trip_of(stops, booking), sum(late_ms(stops)) - sum(late_ms(rest))
    if not spared_ms and any(it.pinned for it in stops if it.booking == booking):
        return stops
    gambles = planner.roads.traffic.margin and spared_ms >= _WORTH_A_GAMBLE_MS
    for allowed_ms in (None, 0) if gambles else (None,):
        reordered = planner.inserted(rest, booking, trip, allowed_ms)
        if reordered and risk_ms(planner, reordered) < risk_ms(planner, stops):
            return reordered
        if handed := planner.hand_over(booking, trip, vehicle, allowed_ms):
            messages += handed
            return rest
    avoidable_ms = avoidable_late_ms(planner, stops, booking, trip)
    if (most_ms := min(avoidable_ms // 2, avoidable_ms - _MUCH_LESS_MS)) < 0:
        return stops
    messages += (handed := place_late(planner, booking, trip, vehicle, most_ms))
    return rest if handed else stops
