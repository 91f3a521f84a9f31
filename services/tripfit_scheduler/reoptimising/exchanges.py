"""Kernels that look for a cheaper place for a waiting rider. They only draft new schedules."""

from typing import NamedTuple, TypeAlias

from tripfit.arrays import Int64s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.roads.traffic import top_speed
from tripfit.schedules.insertion import INFEASIBLE, Terms, schedule_cost_ms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.reach import cost_bound_ms, in_reach
from tripfit.schedules.stops import StopKind, Trip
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

# What it costs to place the rider, the other vehicle if there is one, and each draft's length.
Change: TypeAlias = tuple[int, int, int, int]


class Rules(NamedTuple):
    """What may be changed."""

    terms: Terms
    locked_until_ms: int  # A rider who is to be picked up by then is left alone.
    least_gain_ms: int


class Desk(Prepared):
    """Scratch arrays, and the result."""

    work: Workspace
    near: Int64s  # As many of the nearest vehicles are looked at as fit in here.
    drafts: Rows


class _Taken(NamedTuple):
    """A rider, and the schedule that is left without them."""

    booking: int
    trip: Trip
    rest: Rows


@entry
def find_change(
    roads: Roads, schedules: Schedules, vehicle: int, rules: Rules, desk: Desk
) -> tuple[Change, int]:
    """Try a vehicle's riders until one can be placed better. Also return how many were tried."""
    block, tries = schedules.blocks[vehicle], 0
    for stop in schedules.pool[block.start + 1 : block.end]:
        if _movable(stop, rules) and tries < _RIDERS_PER_VEHICLE:
            tries += 1
            change = _place_better(roads, schedules, vehicle, stop.booking, rules, desk)
            if change[2]:
                return change, tries
    return (INFEASIBLE, NO_VEHICLE, 0, 0), tries


@inlined
def _movable(stop: Row, rules: Rules) -> bool:
    return bool(
        stop.kind == StopKind.PICKUP and stop.time_ms > rules.locked_until_ms and not stop.pinned
    )


@kernel
def _place_better(
    roads: Roads, schedules: Schedules, own: int, booking: int, rules: Rules, desk: Desk
) -> Change:
    """Take a rider out, and draft the cheapest way back in, if it beats the one they had."""
    terms, hubs, block = rules.terms, desk.work.hubs[-1], schedules.blocks[own]
    rows, rest = schedules.pool[block.start : block.end], desk.drafts[_OWN_REST]
    rest = rest[: remove_booking(roads, rows, rest, booking, terms.now_ms, hubs)]
    rider = _Taken(booking, waiting_trip(roads, rows, booking, hubs), rest)
    saved_ms = schedule_cost_ms(rows, terms) - schedule_cost_ms(rest, terms)
    count = nearest_in_reach(roads, schedules, rider.trip, terms.now_ms, own, desk.work, desk.near)
    near = desk.near[:count]

    best = (saved_ms - rules.least_gain_ms, NO_VEHICLE, 0, 0)
    best = _reorder(roads, rider, best, terms, desk)
    best = _hand_over(roads, schedules, near, rider, best, terms, desk)
    for other in near:
        block = schedules.blocks[other]
        for stop in schedules.pool[block.start + 1 : block.end]:
            if _movable(stop, rules) and _could_fetch(roads, rest[0], stop, terms.now_ms):
                best = _swap(roads, schedules, (other, stop), rider, best, terms, desk)
    return best


@inlined
def _could_fetch(roads: Roads, here: Row, pickup: Row, now_ms: int) -> bool:
    speed = top_speed(roads.traffic, now_ms, pickup.latest_ms)
    return in_reach(roads, here, pickup.node, pickup.latest_ms, now_ms, speed)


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
    partner: tuple[int, Row],
    rider: _Taken,
    best: Change,
    terms: Terms,
    desk: Desk,
) -> Change:
    (other, pickup), work, hubs = partner, desk.work, desk.work.hubs[-1]
    block = schedules.blocks[other]
    theirs, rest = schedules.pool[block.start : block.end], desk.drafts[_OTHER_REST]
    dropoff = theirs[row_of(theirs, pickup.booking, StopKind.DROPOFF)]
    roughly = trip_between(pickup, dropoff, least_drives_ms(roads, pickup.node, dropoff.node)[0])
    least_ms = cost_bound_ms(roads, rider.rest, roughly, terms, INFEASIBLE, work.drives)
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
