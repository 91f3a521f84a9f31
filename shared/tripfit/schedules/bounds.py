"""Lower bounds on what an insertion costs, from the landmarks. They need no label."""

from typing import NamedTuple

from tripfit.arrays import Int64s, Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.roads.simd import extreme_changes, prefetch
from tripfit.roads.traffic import top_speed
from tripfit.schedules.insertion import (
    FROM_DROPOFF,
    FROM_PICKUP,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    Terms,
    cheapest_insertion,
    earliest_pickup_ms,
    fees_ms,
    first_usable,
    own_cost_ms,
    usable_end,
)
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import Scan
from tripfit.schedules.stops import (
    StopKind,
    Trip,
    floats,
    has_room,
    leaves_ms,
    row_at,
    setting_off,
)
from tripfit.times import MINUTE_MS, NEVER_MS

_NEXT_STOP_MS = 10 * MINUTE_MS  # How long after a window the speed of traffic is looked up.


class AtBest(NamedTuple):
    """The quickest that traffic gets from now on. With it, a drive is bounded by one product."""

    now_ms: int
    unit_ms: int  # For each step of a potential.
    until_ms: int


@inlined
def rough_bound_ms(roads: Roads, rows: Rows, trip: Trip, terms: Terms) -> int:
    """Return a cost that no insertion can undercut, from where the vehicle is and no more."""
    least_ms = least_drives_ms(roads, rows[0].node, trip.pickup_node)[0]
    is_free = len(rows) == 1 or rows[-1].kind == StopKind.MOVE
    pickup_ms = earliest_pickup_ms(rows[0], least_ms, trip, terms)
    cost_ms = own_cost_ms(pickup_ms, is_free * (least_ms + trip.direct_ms), trip, terms)
    return cost_ms + fees_ms(rows, trip, terms)


@inlined
def cost_bound_ms(
    roads: Roads, rows: Rows, trip: Trip, terms: Terms, limit_ms: int, drives: Int64s
) -> int:
    """Return a far closer bound, or INFEASIBLE unless that is under the limit."""
    row, pickup_ms = first_fit(roads, rows, trip, terms)
    if pickup_ms == NEVER_MS or own_cost_ms(pickup_ms, 0, trip, terms) >= limit_ms:
        return INFEASIBLE
    bound_ms = bound_from_ms(roads, rows, row, trip, terms, drives)
    return bound_ms if bound_ms < limit_ms else INFEASIBLE


@kernel
def first_fit(roads: Roads, rows: Rows, trip: Trip, terms: Terms) -> tuple[int, int]:
    """Return the first row after which the pick-up alone might fit, and how soon; or NEVER_MS."""
    best, last = at_best(roads, trip, terms), len(rows) - 1
    first = first_usable(rows, 0, last, trip)
    later_ms = _soonest_pickup(roads, setting_off(rows, first), trip, best)[0]
    for row in range(first, len(rows)):
        if (pickup_ms := later_ms) > trip.pickup_by_ms:
            break
        fits, later_ms = _try_leg(roads, rows, (row, last), pickup_ms, trip, best)
        if fits:
            return row, pickup_ms
    return first, NEVER_MS


@kernel
def fitting_end(roads: Roads, rows: Rows, first: int, trip: Trip, terms: Terms) -> int:
    """Return the end of the rows after which it might fit, given the first."""
    best, last, end = at_best(roads, trip, terms), len(rows) - 1, first + 1
    later_ms = _soonest_pickup(roads, setting_off(rows, first), trip, best)[0]
    for row in range(first, len(rows)):
        if later_ms > trip.pickup_by_ms:
            break
        fits, later_ms = _try_leg(roads, rows, (row, last), later_ms, trip, best)
        end = row + 1 if fits else end
    return end


@kernel
def bound_from_ms(
    roads: Roads, rows: Rows, first: int, trip: Trip, terms: Terms, drives: Int64s
) -> int:
    """Return the same bound, given the first row after which the pick-up might fit."""
    end = usable_end(rows, first, trip)
    for k in range(first, end):
        node = setting_off(rows, k).node
        drives[k, TO_PICKUP], drives[k, FROM_PICKUP] = least_drives_ms(
            roads, node, trip.pickup_node
        )
        there_and_back_ms = least_drives_ms(roads, node, trip.dropoff_node)
        drives[k, TO_DROPOFF], drives[k, FROM_DROPOFF] = there_and_back_ms
    return cheapest_insertion(rows, first, end, trip, drives, terms, NEVER_MS)[0]


@kernel
def sift(
    roads: Roads, schedules: Schedules, vehicles: Int64s, trip: Trip, terms: Terms, scan: Scan
) -> int:
    """List in `scan.legs` each vehicle's first leg where the pick-up alone might fit. Count them.

    Most have none, but after how many stops that shows is beyond a processor's guessing. So each
    pass tries one more leg of all that are in doubt, and counts instead of branching.
    """
    best, pool, count, left = at_best(roads, trip, terms), schedules.pool, 0, 0
    for vehicle in vehicles:
        start = row_at(schedules.blocks, vehicle).start
        prefetch(roads.potentials, row_at(pool, start).node)
        prefetch(pool, start + 2)
    for vehicle in vehicles:
        block = row_at(schedules.blocks, vehicle)
        row = first_usable(pool, block.start, block.end - 1, trip)
        pickup_ms = _soonest_pickup(roads, setting_off(pool, row), trip, best)[0]
        _note(row_at(scan.doubtful, left), vehicle, row, block.end - 1, pickup_ms)
        left += pickup_ms <= trip.pickup_by_ms
    while left:
        tried, left = left, 0
        for leg in scan.doubtful[:tried]:
            prefetch(roads.potentials, row_at(pool, min(leg.row + 1, leg.last)).node)
            prefetch(pool, leg.row + 3)
        for k in range(tried):
            leg = row_at(scan.doubtful, k)
            vehicle, row, last, pickup_ms = leg.vehicle, leg.row, leg.last, leg.pickup_ms
            fits, later_ms = _try_leg(roads, pool, (row, last), pickup_ms, trip, best)
            _note(row_at(scan.legs, count), vehicle, row, last, pickup_ms)
            _note(row_at(scan.doubtful, left), vehicle, row + 1, last, later_ms)
            count += fits
            left += (later_ms <= trip.pickup_by_ms) & (row < last) & (not fits)
    return count


@inlined
def _note(leg: Row, vehicle: int, row: int, last: int, pickup_ms: int) -> None:
    leg.vehicle, leg.row, leg.last, leg.pickup_ms = vehicle, row, last, pickup_ms


@inlined
def at_best(roads: Roads, trip: Trip, terms: Terms) -> AtBest:
    """Return how quick traffic gets until a trip is picked up, and a little after."""
    until_ms = trip.pickup_by_ms + _NEXT_STOP_MS if len(terms.traffic.week_start) else NEVER_MS
    speed = top_speed(terms.traffic, terms.now_ms, until_ms)
    return AtBest(terms.now_ms, int(roads.potential_unit_ms / speed), until_ms)


@inlined
def _soonest_pickup(roads: Roads, stop: Row, trip: Trip, best: AtBest) -> tuple[int, int]:
    """Bound the time of a pick-up that follows a stop, and that of the drive the other way."""
    rise, fall = extreme_changes(roads.potentials, stop.node, trip.pickup_node)
    there_ms, back_ms = (rise - 2) * best.unit_ms, (-2 - fall) * best.unit_ms  # 2 for rounding
    return max(leaves_ms(stop, best.now_ms) + there_ms, trip.wished_ms), back_ms


@inlined
def _try_leg(
    roads: Roads, rows: Rows, leg: tuple[int, int], pickup_ms: int, trip: Trip, best: AtBest
) -> tuple[bool, int]:
    """Tell whether the pick-up might fit after a row, and its soonest time after the next one."""
    row, last = leg
    after = row_at(rows, row + (row < last))
    later_ms, back_ms = _soonest_pickup(roads, after, trip, best)
    in_time = (pickup_ms + trip.boarding_ms + back_ms <= after.due_ms) | (
        best.until_ms <= after.due_ms
    )
    return has_room(row_at(rows, row), trip) & ((row == last) | in_time | floats(after)), later_ms
