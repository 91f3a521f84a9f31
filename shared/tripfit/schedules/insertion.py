"""The cheapest way to add a trip to one schedule, keeping the order of its stops.

The caller supplies the drives between the trip's two stops and the schedule's. The scheduler gives
true ones and gets the true cost. The sorter gives lower bounds and gets a lower bound, because no
cost falls and no window opens when a drive gets longer. A ride limit would break that, as a later
pick-up eases it, so the sorter leaves it out.

Drives and legs are times in the index, and traffic stretches each by the hour in which it is
driven. Only the price of driving goes by the week's mean: by the hour, a delay could lower it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from tripfit.arrays import Int32s, Int64s, Row, Rows
from tripfit.jit import inlined
from tripfit.roads.traffic import Traffic, arrival_ms
from tripfit.schedules.stops import (
    StopKind,
    Trip,
    floats,
    has_lift,
    has_room,
    is_between_shifts,
    is_duty,
    is_unused,
    leaves_ms,
    row_at,
    setting_off,
)
from tripfit.settings import Settings
from tripfit.times import LONG_AGO_MS

INFEASIBLE = 2**60

# The columns of `drives`, which has a row for each row of the schedule.
TO_PICKUP, FROM_PICKUP, TO_DROPOFF, FROM_DROPOFF = range(4)
Drives: TypeAlias = Int32s | Int64s


class Terms(NamedTuple):
    """What holds for every insertion at one moment."""

    now_ms: int  # No vehicle reacts earlier.
    rider_weight: float  # What riders' time counts for, where driving time counts 1.
    vehicle_cost_ms: int  # For putting one more vehicle to work.
    lift_cost_ms: int  # For giving a party without a wheelchair to a vehicle with a lift.
    traffic: Traffic


def terms_under(settings: Settings) -> Callable[[int, Traffic, float], Terms]:
    """Return what gives the terms for a request, from the time, the traffic and the fleet."""
    live, weight, cost_ms = settings.live, float(settings.rider_weight), settings.vehicle_cost_ms
    lift_ms = settings.lift_cost_ms

    @lru_cache(maxsize=1)  # Requests come in bursts.
    def at(now_ms: int, traffic: Traffic, lift_scarcity: float) -> Terms:
        for_lift_ms = int(lift_scarcity * lift_ms)
        return Terms(now_ms if live else LONG_AGO_MS, weight, cost_ms, for_lift_ms, traffic)

    return at


@inlined
def first_usable(rows: Rows, first: int, last: int, trip: Trip) -> int:
    """Return the first of these rows that the pick-up could follow: none after is due sooner."""
    first += (first < last) & (row_at(rows, first + (first < last)).kind == StopKind.MOVE)
    if (first < last) & (row_at(rows, first + (first < last)).due_ms < trip.wished_ms):
        while first < last:  # Only a booking ahead comes here.
            middle = (first + last + 1) // 2
            is_before = rows[middle].due_ms < trip.wished_ms
            first, last = (middle, last) if is_before else (first, middle - 1)
    return int(first)


@inlined
def usable_end(rows: Rows, first: int, trip: Trip) -> int:
    """Return the end of the rows that the trip's stops could follow or directly precede."""
    end = min(first + 2, len(rows))
    while end < len(rows) and (
        rows[end - 1].time_ms <= trip.dropoff_by_ms or floats(rows[end - 1])
    ):
        end += 1
    return end


@inlined
def earliest_pickup_ms(before: Row, drive_ms: int, trip: Trip, terms: Terms) -> int:
    """Return when boarding would start, after a drive from this stop."""
    return max(arrival_ms(terms.traffic, leaves_ms(before, terms.now_ms), drive_ms), trip.wished_ms)


@inlined
def own_cost_ms(pickup_ms: int, detour_ms: int, trip: Trip, terms: Terms) -> int:
    """Return what a trip costs at the least, even if it delays nobody."""
    dropoff_ms = arrival_ms(terms.traffic, pickup_ms + trip.boarding_ms, trip.direct_ms)
    return max(weighed_ms(detour_ms, dropoff_ms - trip.wished_ms, terms) - 1, 0)  # 1 for rounding


@inlined
def fees_ms(rows: Rows, trip: Trip, terms: Terms) -> int:
    """Return what it costs to choose this vehicle, wherever in its schedule the trip goes."""
    wastes_lift = trip.wheelchairs == 0 and has_lift(rows)
    return is_unused(rows) * terms.vehicle_cost_ms + wastes_lift * terms.lift_cost_ms


@inlined
def cheapest_insertion(
    rows: Rows, first: int, end: int, trip: Trip, drives: Int64s, terms: Terms, max_ride_ms: int
) -> tuple[int, int, int]:
    """Return the cost in ms, or INFEASIBLE, and the rows that pick-up and drop-off would follow."""
    best = (INFEASIBLE, 0, 0)
    for i in range(first, end):
        pickup_ms = earliest_pickup_ms(setting_off(rows, i), drives[i, TO_PICKUP], trip, terms)
        if pickup_ms > trip.pickup_by_ms:
            break  # From a later stop it is later still.
        if has_room(rows[i], trip) and not is_between_shifts(rows, i):
            by_ms = min(trip.dropoff_by_ms, rows[0].latest_ms)
            span_ms = (pickup_ms, min(by_ms, pickup_ms + trip.boarding_ms + max_ride_ms))
            cost, j = _cheapest_dropoff(rows, i, end, span_ms, trip, drives, terms)
            if cost <= best[0]:  # Of equals the last, so that at one stop alighting comes first.
                best = (cost, i, j)
    if best[0] < INFEASIBLE:
        return best[0] + fees_ms(rows, trip, terms), best[1], best[2]
    return best


@inlined
def schedule_cost_ms(rows: Rows, terms: Terms) -> int:
    """Return what insertions add to. Only differences mean anything, and a move is free."""
    driving_ms = riders_ms = on_foot = 0
    for stop in rows[1:]:
        if stop.kind != StopKind.MOVE:
            driving_ms += stop.leg_ms
        if stop.kind == StopKind.DROPOFF:
            riders_ms += stop.time_ms - terms.now_ms
        elif stop.kind == StopKind.PICKUP:
            riders_ms -= stop.earliest_ms - terms.now_ms
            on_foot += stop.wheelchairs == 0
    put_to_work = rows[0].kind == StopKind.START and not is_unused(rows)
    fees = put_to_work * terms.vehicle_cost_ms + has_lift(rows) * on_foot * terms.lift_cost_ms
    return weighed_ms(driving_ms, riders_ms, terms) + fees


@inlined
def _cheapest_dropoff(
    rows: Rows,
    i: int,
    end: int,
    span_ms: tuple[int, int],
    trip: Trip,
    drives: Int64s,
    terms: Terms,
) -> tuple[int, int]:
    """Carry the rider past one more stop at a time, and try setting them down after each."""
    (pickup_ms, by_ms), traffic = span_ms, terms.traffic
    leave_ms = pickup_ms + trip.boarding_ms
    detour_ms = _detour_ms(rows, i, drives[i, TO_PICKUP] + trip.direct_ms, drives, FROM_DROPOFF)
    dropoff_ms = arrival_ms(traffic, leave_ms, trip.direct_ms)
    riders_ms = riders_from_dropoff_ms(rows, i, dropoff_ms, by_ms, trip, drives, traffic)
    best, best_j = weighed_ms(detour_ms, riders_ms, terms), i
    if i + 1 == end:
        return best, best_j
    pickup_detour_ms = _detour_ms(rows, i, drives[i, TO_PICKUP], drives, FROM_PICKUP)
    delays_ms = 0
    for j in range(i + 1, end):
        stop = rows[j]
        leg_ms = drives[j, FROM_PICKUP] if j == i + 1 else stop.leg_ms
        at_ms = max(arrival_ms(traffic, leave_ms, leg_ms), stop.time_ms)
        if at_ms > stop.due_ms or not has_room(stop, trip) or is_duty(stop):
            break
        if stop.kind == StopKind.DROPOFF:
            delays_ms += at_ms - stop.time_ms
        leave_ms = at_ms + stop.dwell_ms
        to_ms = drives[j, TO_DROPOFF]
        dropoff_ms = arrival_ms(traffic, leave_ms, to_ms)
        riders_ms = riders_from_dropoff_ms(rows, j, dropoff_ms, by_ms, trip, drives, traffic)
        if riders_ms < INFEASIBLE:
            detour_ms = pickup_detour_ms + _detour_ms(rows, j, to_ms, drives, FROM_DROPOFF)
            cost = weighed_ms(detour_ms, delays_ms + riders_ms, terms)
            if cost < best:
                best, best_j = cost, j
    return best, best_j


@inlined
def _detour_ms(rows: Rows, k: int, there_ms: int, drives: Int64s, back: int) -> int:
    """Return the added driving for leaving the route after row `k` and rejoining it."""
    return max(there_ms + rejoining_ms(rows, k, drives, back), 0)


@inlined
def rejoining_ms(rows: Rows, k: int, drives: Drives, back: int) -> int:
    """Return the drive back to the route after row `k`, less the legs that this replaces."""
    replaced_ms = 0
    while k + 1 < len(rows) and floats(rows[k + 1]):
        k, replaced_ms = k + 1, replaced_ms + rows[k + 1].leg_ms
    if k + 1 == len(rows):
        return -replaced_ms
    return int(drives[k + 1, back] - rows[k + 1].leg_ms - replaced_ms)


@inlined
def riders_from_dropoff_ms(
    rows: Rows, j: int, dropoff_ms: int, by_ms: int, trip: Trip, drives: Drives, traffic: Traffic
) -> int:
    """Return the new rider's wait and ride, plus the delay to those who leave after them."""
    if dropoff_ms > by_ms:
        return INFEASIBLE
    total_ms, leave_ms = dropoff_ms - trip.wished_ms, dropoff_ms
    while j + 1 < len(rows) and floats(rows[j + 1]):
        j += 1
        if leave_ms > rows[j].latest_ms:
            return INFEASIBLE
        leave_ms = max(leave_ms, rows[j].earliest_ms) + rows[j].dwell_ms
    if j + 1 == len(rows):
        return total_ms
    at_ms = arrival_ms(traffic, leave_ms, drives[j + 1, FROM_DROPOFF])
    if at_ms > rows[j + 1].due_ms:
        return INFEASIBLE
    for k in range(j + 1, len(rows)):
        if at_ms <= rows[k].time_ms:
            break  # A wait has taken up the delay.
        if rows[k].kind == StopKind.DROPOFF:
            total_ms += at_ms - rows[k].time_ms
        if k + 1 < len(rows):
            at_ms = arrival_ms(traffic, at_ms + rows[k].dwell_ms, rows[k + 1].leg_ms)
    return total_ms


@inlined
def weighed_ms(detour_ms: int, riders_ms: int, terms: Terms) -> int:
    """Return the price of added driving and of riders' time."""
    if riders_ms >= INFEASIBLE:
        return INFEASIBLE
    return int(terms.traffic.mean_stretch * detour_ms) + int(terms.rider_weight * riders_ms)
