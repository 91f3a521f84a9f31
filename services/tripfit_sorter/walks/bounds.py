"""A lower bound on what it costs to add a trip to one schedule, by any pair of places."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.index import Roads
from tripfit.roads.simd import LANES
from tripfit.roads.traffic import top_speed
from tripfit.schedules.insertion import INFEASIBLE, Terms, fees_ms
from tripfit.schedules.stops import (
    StopKind,
    Trip,
    floats,
    has_room,
    is_between_shifts,
    is_duty,
    leaves_ms,
    setting_off,
)
from tripfit.schedules.walks import Choices, count_of, node_at
from tripfit.times import MINUTE_MS
from tripfit_sorter.walks.lanes import (
    F32,
    NO_FIT,
    Lanes,
    Leg,
    Rates,
    lay_out,
    least_for_dropoff,
    least_for_pickup,
    least_ride_ms,
)

_AROUND_MS = 20 * MINUTE_MS  # How long before and after a trip the speed of traffic is looked up.
_LONG_MS = 1e9
_ROUNDING_MS = 100  # Of a time, in single precision and on a slow clock.


class Search(NamedTuple):
    """What stays the same from one schedule to the next."""

    trip: Trip  # From door to door.
    terms: Terms
    rates: Rates
    pickups: Lanes
    pickup_groups: int
    dropoffs: Lanes
    dropoff_groups: int


@kernel
def search_for(
    roads: Roads, trip: Trip, choices: Choices, terms: Terms, lanes: tuple[Lanes, Lanes]
) -> Search:
    """Lay out the places at both ends."""
    (pickups, dropoffs), from_ms = lanes, max(terms.now_ms, trip.wished_ms - _AROUND_MS)
    speed = top_speed(terms.traffic, from_ms, max(trip.dropoff_by_ms, from_ms) + _AROUND_MS)
    rates = Rates(F32(1 / speed), F32(terms.traffic.mean_stretch), F32(terms.rider_weight))
    pickup_groups = lay_out(roads, choices.pickups, choices.sets_off_ms - trip.wished_ms, pickups)
    groups = lay_out(roads, choices.dropoffs, 0, dropoffs)
    for p in range(pickup_groups * LANES):
        pickups.ride_ms[p // LANES, p % LANES] = (
            least_ride_ms(roads, node_at(choices.pickups, p), dropoffs, groups, rates)
            if p < count_of(choices.pickups)
            else pickups.ride_ms[0, 0]
        )
    return Search(trip, terms, rates, pickups, pickup_groups, dropoffs, groups)


@kernel
def bound_ms(roads: Roads, rows: Rows, first: int, search: Search) -> int:
    """Return the bound or INFEASIBLE, given the first row after which the pick-up might fit.

    It goes through the rows once. For a rider picked up after any row so far, it keeps only the
    least cost and the soonest time of the row in hand.
    """
    trip, weight, least_ms = search.trip, search.terms.rider_weight, float(INFEASIBLE)
    is_aboard, so_far_ms, at_ms = False, 0.0, 0.0
    for k in range(first, len(rows)):
        stop = rows[k]
        may_board = leaves_ms(setting_off(rows, k), search.terms.now_ms) <= trip.pickup_by_ms
        if not (may_board or is_aboard):
            break
        is_aboard &= at_ms <= stop.due_ms - trip.wished_ms + _ROUNDING_MS and not is_duty(stop)
        if not has_room(stop, trip) or is_between_shifts(rows, k):
            is_aboard = False
            continue
        leg = _leg_after(rows, k, search)
        if is_aboard:
            late_ms = max(at_ms - (stop.time_ms - trip.wished_ms), 0.0)
            so_far_ms += weight * late_ms * (stop.kind == StopKind.DROPOFF)
            leave_ms = max(at_ms + stop.dwell_ms, float(leg.leave_ms))
            least_ms = min(least_ms, so_far_ms + _for_dropoff(roads, leg, leave_ms, search)[0])
            at_ms = leave_ms + float(search.rates.pace * leg.replaced_ms)
            is_aboard = leave_ms <= trip.dropoff_by_ms - trip.wished_ms + _ROUNDING_MS
        if may_board:
            own_ms, next_ms, straight_ms = _for_pickup(roads, leg, search)
            if own_ms < NO_FIT:
                least_ms = min(least_ms, _straight_ms(roads, leg, straight_ms, search))
                so_far_ms = min(so_far_ms, own_ms) if is_aboard else own_ms
                is_aboard, at_ms = True, min(at_ms, next_ms) if is_aboard else next_ms
    if least_ms >= INFEASIBLE:
        return INFEASIBLE
    rounding_ms = _ROUNDING_MS * (1 + weight * (len(rows) - first)) + least_ms / 1e5
    return max(int(least_ms - rounding_ms), 0) + fees_ms(rows, trip, search.terms)


@inlined
def _for_pickup(roads: Roads, leg: Leg, search: Search) -> tuple[int, int, int]:
    trip = search.trip
    times_ms = F32(trip.pickup_by_ms - trip.wished_ms + _ROUNDING_MS), F32(trip.boarding_ms)
    return least_for_pickup(
        roads, leg, search.pickups, search.pickup_groups, search.rates, times_ms
    )


@inlined
def _for_dropoff(roads: Roads, leg: Leg, leave_ms: float, search: Search) -> tuple[float, int]:
    by_ms = F32(search.trip.dropoff_by_ms - search.trip.wished_ms + _ROUNDING_MS)
    cost_ms, on_ms = least_for_dropoff(
        roads, leg, search.dropoffs, search.dropoff_groups, search.rates, (F32(leave_ms), by_ms)
    )
    return float(cost_ms if cost_ms < NO_FIT else INFEASIBLE), on_ms


@inlined
def _straight_ms(roads: Roads, leg: Leg, until_dropoff_ms: int, search: Search) -> float:
    """Bound both stops in one leg. That costs no less than the drop-off alone would."""
    alone_ms, on_ms = _for_dropoff(roads, leg, float(leg.leave_ms), search)
    return max(alone_ms, until_dropoff_ms + float(search.rates.stretch * (on_ms - leg.replaced_ms)))


@inlined
def _leg_after(rows: Rows, k: int, search: Search) -> Leg:
    """Describe the leg to the next row that has a place, leaving out times that speeds may undo."""
    trip, here, after, replaced_ms = search.trip, setting_off(rows, k), k + 1, 0
    while after < len(rows) and floats(rows[after]):
        after, replaced_ms = after + 1, replaced_ms + rows[after].leg_ms
    leave_ms = leaves_ms(here, search.terms.now_ms) - trip.wished_ms
    node, from_ms = np.int64(here.node), F32(leave_ms if leave_ms >= -_AROUND_MS else -_LONG_MS)
    if after == len(rows):
        return Leg(node, from_ms, node, F32(0), F32(replaced_ms), F32(0), F32(_LONG_MS), F32(0))
    stop = rows[after]
    is_soon = stop.due_ms <= trip.dropoff_by_ms + _AROUND_MS or not len(
        search.terms.traffic.week_start
    )
    return Leg(
        node,
        from_ms,
        np.int64(stop.node),
        F32(1),
        F32(replaced_ms + stop.leg_ms),
        F32(stop.time_ms - trip.wished_ms),
        F32(stop.due_ms - trip.wished_ms + _ROUNDING_MS if is_soon else _LONG_MS),
        F32(_count_delayed(rows, after, search) if is_soon else 0),
    )


@inlined
def _count_delayed(rows: Rows, first: int, search: Search) -> int:
    """Count the drop-offs from a row on, until a wait or quicker traffic could take up a delay."""
    count, is_steady = 0, not len(search.terms.traffic.week_start)
    for k in range(first, len(rows)):
        count += rows[k].kind == StopKind.DROPOFF
        if (
            not is_steady
            or k + 1 == len(rows)
            or rows[k + 1].time_ms > rows[k].time_ms + rows[k].dwell_ms + rows[k + 1].leg_ms
        ):
            break
    return count
