"""The cheapest way to add a trip to one schedule, over all pairs of places.

It finds what `tripfit.schedules.insertion` would for the best pair, with the walks as the rider's
time. Each step tries the likeliest pick-up first, so that floors rule out most of the others.
"""

from typing import TypeAlias

from tripfit.arrays import Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.traffic import arrival_ms
from tripfit.schedules.insertion import (
    FROM_DROPOFF,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    fees_ms,
    rejoining_ms,
)
from tripfit.schedules.stops import StopKind
from tripfit.schedules.walks import count_of, effort_ms
from tripfit.times import NEVER_MS
from tripfit_scheduler.walks import floors
from tripfit_scheduler.walks.floors import NO_RIDE_MS, Search, Span

# The cost; the rows that pick-up and drop-off would follow; and their numbers among the choices.
Found: TypeAlias = tuple[int, int, int, int, int]
NOTHING = (INFEASIBLE, 0, 0, 0, 0)


@kernel
def cheapest_with_walks(rows: Rows, span: Span, limit_ms: int, search: Search) -> Found:
    """Return the cheapest insertion, or NOTHING unless it is under the limit."""
    fees = fees_ms(rows, search.trip, search.terms)
    (first, pickups_end, end), best = span, (limit_ms - fees, -1, 0, 0, 0)
    for i in range(first, min(pickups_end, floors.note_dropoffs(rows, first, end, search))):
        if floors.time_pickups(rows, i, search):
            best = _past_other_stops(rows, (i, end), search, best)
            best = _straight_there(rows, i, search, best)
    return NOTHING if best[1] < 0 else (best[0] + fees, best[1], best[2], best[3], best[4])


@kernel
def _straight_there(rows: Rows, i: int, search: Search, best: Found) -> Found:
    """Try both stops after row `i`."""
    likeliest, floor_ms = floors.likeliest_straight(i, search)
    if floor_ms >= best[0]:
        return best
    best = _straight_from(rows, i, likeliest, search, best)
    for p in range(count_of(search.choices.pickups)):
        if p != likeliest and floors.straight_floor_ms(i, p, search) < best[0]:
            best = _straight_from(rows, i, p, search, best)
    return best


@kernel
def _straight_from(rows: Rows, i: int, p: int, search: Search, best: Found) -> Found:
    trip, choices, terms, tables = search
    leave_ms, own_ms = tables.pickups_ms[p] + trip.boarding_ms, effort_ms(choices.pickups, p)
    for q in range(count_of(choices.dropoffs)):
        direct_ms = tables.direct_ms[p, q]
        if direct_ms == NO_RIDE_MS:
            continue
        times_ms = arrival_ms(terms.traffic, leave_ms, direct_ms), leave_ms + trip.max_ride_ms
        riders_ms = floors.riders_from_ms(rows, i, q, times_ms, search)
        if riders_ms < INFEASIBLE:
            back_ms = rejoining_ms(rows, i, tables.drives[:, :, q], FROM_DROPOFF)
            detour_ms = max(tables.drives[i, TO_PICKUP, p] + direct_ms + back_ms, 0)
            cost_ms = own_ms + floors.price_ms(detour_ms, riders_ms, q, search)
            if cost_ms < best[0]:
                best = (cost_ms, i, i, p, q)
    return best


@kernel
def _past_other_stops(rows: Rows, span: tuple[int, int], search: Search, best: Found) -> Found:
    """Try the drop-off after later rows. A pick-up that is dearer and no sooner need not be."""
    cheapest, least_ms, its_next_ms, soonest_ms = floors.cheapest_pickup(rows, span[0], search)
    floor_ms = floors.carried_floor_ms(rows, span, (least_ms, soonest_ms), search)
    if floor_ms >= best[0]:
        return best
    best = _carried_from(rows, span, cheapest, search, best)
    # But a later pick-up can keep a ride limit, and the cheapest may be one of the drop-offs.
    if search.trip.max_ride_ms < NEVER_MS or _is_also_dropoff(cheapest, search):
        its_next_ms = NEVER_MS
    for p in range(count_of(search.choices.pickups)):
        own_ms, next_ms = floors.pickup_price(rows, span[0], p, search)
        if next_ms < its_next_ms and floor_ms + own_ms - least_ms < best[0]:
            best = _carried_from(rows, span, p, search, best)
    return best


@inlined
def _is_also_dropoff(p: int, search: Search) -> bool:
    return NO_RIDE_MS in search.tables.direct_ms[p, : count_of(search.choices.dropoffs)]


@kernel
def _carried_from(rows: Rows, span: tuple[int, int], p: int, search: Search, best: Found) -> Found:
    """Carry the rider past one more stop at a time, and try setting them down after each."""
    (i, end), (trip, choices, terms, tables) = span, search
    (own_ms, at_ms), delays_ms = floors.pickup_price(rows, i, p, search), 0
    by_ms = tables.pickups_ms[p] + trip.boarding_ms + trip.max_ride_ms
    for j in range(i + 1, end):
        stop = rows[j]
        if not floors.can_ride_past(stop, at_ms, trip):
            break
        delays_ms += (at_ms - stop.time_ms) * (stop.kind == StopKind.DROPOFF)
        is_open = own_ms + floors.late_floor_ms(rows, j, (at_ms, delays_ms), search) < best[0]
        for q in range(count_of(choices.dropoffs) if is_open else 0):
            drives = tables.drives[:, :, q]
            dropoff_ms = arrival_ms(terms.traffic, at_ms + stop.dwell_ms, drives[j, TO_DROPOFF])
            riders_ms = floors.riders_from_ms(rows, j, q, (dropoff_ms, by_ms), search)
            if riders_ms < INFEASIBLE and tables.direct_ms[p, q] != NO_RIDE_MS:
                back_ms = rejoining_ms(rows, j, drives, FROM_DROPOFF)
                detour_ms = max(drives[j, TO_DROPOFF] + back_ms, 0)
                cost_ms = own_ms + floors.price_ms(detour_ms, delays_ms + riders_ms, q, search)
                if cost_ms < best[0]:
                    best = (cost_ms, i, j, p, q)
        at_ms = floors.next_time_ms(rows, j, at_ms, terms)
    return best
