"""Kernels that look for a cheaper place for a waiting rider. They only draft new schedules."""

from typing import NamedTuple, TypeAlias

from tripfit.arrays import Int64s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.roads.traffic import top_speed
from tripfit.schedules.bounds import bound_from_ms, first_fit
from tripfit.schedules.insertion import (
    INFEASIBLE,
    Terms,
    first_usable,
    own_cost_ms,
    schedule_cost_ms,
)
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import in_reach
from tripfit.schedules.stops import StopKind, Trip, row_at
from tripfit.times import NEVER_MS
from tripfit_scheduler.editing import (
    Placing,
    insert_trip,
    remove_booking,
    row_of,
    trip_between,
    waiting_trip,
)
from tripfit_scheduler.search import (
    NO_VEHICLE,
    Workspace,
    cheapest_among,
    cheapest_in,
    nearest_in_reach,
)

# The rows of `Desk.drafts`: the two results, and the same two schedules less a rider.
OWN, OTHER, _OWN_REST, _OTHER_REST, DRAFTS = range(5)

_RIDERS_PER_VEHICLE = 8  # Those booked further ahead get their turn as they come nearer.
ROWS_AROUND = 16  # How far from a rider's time a partner for a swap is sought.

# The work grows with a schedule's length, and so does its price in tries.
_ROWS_SEARCHED_PER_TRY, _ROWS_TAKEN_PER_TRY = 32, 128

# What it costs to place the rider, the other vehicle if there is one, and each draft's length.
Change: TypeAlias = tuple[int, int, int, int]


class Desk(Prepared):
    """What may be changed, scratch arrays, and the result."""

    lock_ms: int  # A rider who is to be picked up so soon is left alone.
    least_gain_ms: int
    work: Workspace
    near: Int64s  # As many of the nearest vehicles are looked at as fit in here.
    partners: Int64s  # For a swap: a vehicle, and a pick-up's row in the pool.
    drafts: Rows


class _Taken(NamedTuple):
    """A rider, and the schedule that is left without them."""

    booking: int
    trip: Trip
    rest: Rows
    saved_ms: int


@entry
def find_change(
    roads: Roads, schedules: Schedules, vehicle: int, terms: Terms, bar_ms: float, desk: Desk
) -> tuple[Change, int]:
    """Try a vehicle's riders until one can be placed better. Also return the tries spent.

    A rider is passed over who wastes less than `bar_ms` for each stop that is near in the schedule.
    """
    block, riders, tries = schedules.blocks[vehicle], 0, 0
    rows = schedules.pool[block.start : block.end]
    for stop in rows[1:]:
        if _movable(stop, terms.now_ms + desk.lock_ms):
            rider = _take_out(roads, rows, stop.booking, terms, desk)
            tries += len(rows) // _ROWS_TAKEN_PER_TRY
            if _waste_ms(rider, terms) >= bar_ms * min(len(rows), ROWS_AROUND):
                tries += 1 + len(rows) // _ROWS_SEARCHED_PER_TRY
                change = _place_better(roads, schedules, vehicle, rider, terms, desk)
                if change[2]:
                    return change, tries
            riders += 1
            if riders == _RIDERS_PER_VEHICLE:
                break
    return (INFEASIBLE, NO_VEHICLE, 0, 0), tries


@inlined
def _movable(stop: Row, locked_until_ms: int) -> bool:
    return bool(
        (stop.kind == StopKind.PICKUP) & (stop.time_ms > locked_until_ms) & (stop.pinned == 0)
    )


@inlined
def _take_out(roads: Roads, rows: Rows, booking: int, terms: Terms, desk: Desk) -> _Taken:
    hubs, rest = desk.work.hubs[-1], desk.drafts[_OWN_REST]
    rest = rest[: remove_booking(roads, rows, rest, booking, terms.now_ms, hubs)]
    saved_ms = schedule_cost_ms(rows, terms) - schedule_cost_ms(rest, terms)
    return _Taken(booking, waiting_trip(roads, rows, booking, hubs), rest, saved_ms)


@inlined
def _waste_ms(rider: _Taken, terms: Terms) -> int:
    """Return what a rider costs beyond their own direct ride, were it to begin at once."""
    pickup_ms = max(rider.trip.wished_ms, terms.now_ms)
    return max(rider.saved_ms - own_cost_ms(pickup_ms, 0, rider.trip, terms), 0)


@kernel
def _place_better(
    roads: Roads, schedules: Schedules, own: int, rider: _Taken, terms: Terms, desk: Desk
) -> Change:
    """Draft the cheapest way back in for a rider, if it beats the one they had."""
    count = nearest_in_reach(roads, schedules, rider.trip, terms.now_ms, own, desk.work, desk.near)
    near = desk.near[:count]

    best = (rider.saved_ms - desk.least_gain_ms, NO_VEHICLE, 0, 0)
    best = _reorder(roads, rider, best, terms, desk)
    best = _hand_over(roads, schedules, near, rider, best, terms, desk)
    for k in range(_list_partners(roads, schedules, near, rider, terms, desk)):
        other, pickup = desk.partners[k, 0], schedules.pool[desk.partners[k, 1]]
        row, pickup_ms = first_fit(roads, rider.rest, trip_between(pickup, pickup, 0), terms)
        if pickup_ms < NEVER_MS:
            best = _swap(roads, schedules, (other, pickup, row), rider, best, terms, desk)
    return best


@inlined
def _list_partners(
    roads: Roads, schedules: Schedules, near: Int64s, rider: _Taken, terms: Terms, desk: Desk
) -> int:
    """List the movable riders of these vehicles whom the rider's own might reach. Count them."""
    pool, partners, movable, count = schedules.pool, desk.partners, 0, 0
    until_ms = terms.now_ms  # No pick-up of theirs is later.
    for other in near:
        block = schedules.blocks[other]
        then = first_usable(pool, block.start, block.end - 1, rider.trip)
        for k in range(
            max(then - ROWS_AROUND, block.start + 1), min(then + ROWS_AROUND, block.end)
        ):
            partners[movable, 0], partners[movable, 1] = other, k
            movable += _movable(row_at(pool, k), terms.now_ms + desk.lock_ms)
    for k in range(movable):
        until_ms = max(until_ms, row_at(pool, partners[k, 1]).latest_ms)
    here, speed = rider.rest[0], top_speed(roads.traffic, terms.now_ms, until_ms)
    for k in range(movable):
        pickup = row_at(pool, partners[k, 1])
        partners[count, 0], partners[count, 1] = partners[k, 0], partners[k, 1]
        count += in_reach(roads, here, pickup.node, pickup.latest_ms, terms.now_ms, speed)
    return count


# Each of the three kinds of change returns `best`, unless it has drafted something cheaper.


@inlined
def _reorder(roads: Roads, rider: _Taken, best: Change, terms: Terms, desk: Desk) -> Change:
    cost_ms, i, j = cheapest_in(roads, rider.rest, rider.trip, terms, best[0], desk.work)
    if cost_ms == INFEASIBLE:
        return best
    placing, hubs = Placing(rider.booking, i, j, terms.now_ms), desk.work.hubs[-1]
    count = insert_trip(roads, rider.rest, desk.drafts[OWN], rider.trip, placing, hubs)
    return cost_ms, NO_VEHICLE, count, 0


@inlined
def _hand_over(
    roads: Roads,
    schedules: Schedules,
    near: Int64s,
    rider: _Taken,
    best: Change,
    terms: Terms,
    desk: Desk,
) -> Change:
    trip, work = rider.trip, desk.work
    cost_ms, other, i, j = cheapest_among(roads, schedules, near, trip, terms, best[0], work)
    if cost_ms == INFEASIBLE:
        return best
    for k in range(len(rider.rest)):
        desk.drafts[OWN, k] = rider.rest[k]
    block, placing = schedules.blocks[other], Placing(rider.booking, i, j, terms.now_ms)
    theirs = schedules.pool[block.start : block.end]
    count = insert_trip(roads, theirs, desk.drafts[OTHER], trip, placing, work.hubs[-1])
    return cost_ms, other, len(rider.rest), count


@inlined
def _swap(
    roads: Roads,
    schedules: Schedules,
    partner: tuple[int, Row, int],
    rider: _Taken,
    best: Change,
    terms: Terms,
    desk: Desk,
) -> Change:
    (other, pickup, first), work, hubs = partner, desk.work, desk.work.hubs[-1]
    block = schedules.blocks[other]
    theirs, rest = schedules.pool[block.start : block.end], desk.drafts[_OTHER_REST]
    dropoff = theirs[row_of(theirs, pickup.booking, StopKind.DROPOFF)]
    roughly = trip_between(pickup, dropoff, least_drives_ms(roads, pickup.node, dropoff.node)[0])
    least_ms = bound_from_ms(roads, rider.rest, first, roughly, terms, work.drives)
    if least_ms == INFEASIBLE:
        return best
    rest = rest[: remove_booking(roads, theirs, rest, pickup.booking, terms.now_ms, hubs)]
    saved_ms = schedule_cost_ms(theirs, terms) - schedule_cost_ms(rest, terms)
    limit_ms = best[0] + saved_ms
    there_ms, i, j = cheapest_in(roads, rest, rider.trip, terms, limit_ms - least_ms, work)
    if there_ms == INFEASIBLE:
        return best
    trip = waiting_trip(roads, theirs, pickup.booking, hubs)
    here_ms, m, n = cheapest_in(roads, rider.rest, trip, terms, limit_ms - there_ms, work)
    if here_ms == INFEASIBLE:
        return best
    here = Placing(pickup.booking, m, n, terms.now_ms)
    there = Placing(rider.booking, i, j, terms.now_ms)
    return (
        here_ms + there_ms - saved_ms,
        other,
        insert_trip(roads, rider.rest, desk.drafts[OWN], trip, here, hubs),
        insert_trip(roads, rest, desk.drafts[OTHER], rider.trip, there, hubs),
    )
