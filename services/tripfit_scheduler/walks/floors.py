"""Floors under the cost of a trip's insertion, each for one end whatever the other is.

Their work grows with the number of places, and they leave few pairs to be priced.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Int32s, Int64s, Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.index import Roads
from tripfit.roads.traffic import arrival_ms, evenness, top_speed
from tripfit.schedules.bounds import fitting_end
from tripfit.schedules.insertion import (
    FROM_DROPOFF,
    FROM_PICKUP,
    INFEASIBLE,
    TO_DROPOFF,
    TO_PICKUP,
    Terms,
    rejoining_ms,
    riders_from_dropoff_ms,
    usable_end,
    weighed_ms,
)
from tripfit.schedules.stops import (
    StopKind,
    Trip,
    floats,
    has_room,
    is_between_shifts,
    is_duty,
    leaves_ms,
    row_at,
    setting_off,
)
from tripfit.schedules.walks import MOST_PLACES, Choices, count_of, effort_ms, node_at, walk_ms
from tripfit.times import NEVER_MS

NO_RIDE_MS = 2**30  # Stands for the drive from a place to itself.
_ROUNDING_MS = 4
_SLOW_CLOCK_MS = 100  # Each of its milliseconds can stand for many real ones.

# For setting the rider down after one row: the least cost; the least of `rejoining_ms`; the most
# time to spare; and the share of a delay at that row which is sure to be passed on.
_DROPOFF = np.dtype([("ms", "<i8"), ("rejoining_ms", "<i8"), ("spare_ms", "<i8"), ("share", "<f8")])

# The first row that the pick-up might follow, the end of such rows, and that of all that matter.
Span: TypeAlias = tuple[int, int, int]


class Tables(Prepared):
    """The drives for one trip and one schedule, and the floors that follow from them."""

    drives: Int32s  # By row, by the columns that `tripfit.schedules.insertion` names, and by place.
    direct_ms: Int32s  # By pick-up and drop-off.
    rides_ms: Int64s  # By pick-up: the least that the ride from there and the last walk cost.
    pickups_ms: Int64s  # By pick-up: its time after the row in hand, or NEVER_MS.
    dropoffs: Rows  # By row.
    scratch: Int32s


class Search(NamedTuple):
    """What stays the same from one schedule to the next."""

    trip: Trip  # From door to door.
    choices: Choices
    terms: Terms
    tables: Tables


def tables_for(rows: int) -> Tables:
    """Make the arrays for schedules of up to so many rows."""
    drives = np.zeros((rows, 4, MOST_PLACES), np.int32)
    direct_ms = np.zeros((MOST_PLACES, MOST_PLACES), np.int32)
    rides_ms, pickups_ms = np.zeros((2, MOST_PLACES), np.int64)
    dropoffs, scratch = np.zeros(rows, _DROPOFF), np.zeros((2, MOST_PLACES), np.int32)
    return Tables(drives, direct_ms, rides_ms, pickups_ms, dropoffs, scratch)


@kernel
def note_rides(roads: Roads, search: Search) -> None:
    """Work out `rides_ms` from `direct_ms`, and rule out the rides that go nowhere."""
    trip, (pickups, dropoffs, _), terms, tables = search
    weight, speed = terms.rider_weight, top_speed(terms.traffic, trip.wished_ms, trip.dropoff_by_ms)
    for_driving = terms.traffic.mean_stretch + weight / speed
    places, walks_ms = tables.scratch[0], tables.scratch[1]  # A walk, as a drive of equal cost.
    must_move = roads.map_node[trip.pickup_node] != roads.map_node[trip.dropoff_node]
    for q in range(count_of(dropoffs)):
        places[q] = roads.map_node[node_at(dropoffs, q)] if must_move else -1
        walks_ms[q] = (weight * walk_ms(dropoffs, q) + effort_ms(dropoffs, q)) / for_driving
    for p in range(count_of(pickups)):
        place, direct_ms = roads.map_node[node_at(pickups, p)], tables.direct_ms[p]
        least_ms = np.int32(NO_RIDE_MS)
        for q in range(count_of(dropoffs)):
            direct_ms[q] = NO_RIDE_MS if places[q] == place else direct_ms[q]
            least_ms = min(least_ms, np.int32(direct_ms[q] + walks_ms[q]))
        tables.rides_ms[p] = int(for_driving * (least_ms - 1)) - _ROUNDING_MS


@inlined
def span_from(roads: Roads, rows: Rows, first: int, eased: Trip, search: Search) -> Span:
    """Return the rows to look at, given the first after which `eased` might be picked up."""
    end = usable_end(rows, first, search.trip)
    return first, min(fitting_end(roads, rows, first, eased, search.terms), end), end


@kernel
def from_first_pickup(rows: Rows, span: Span, search: Search) -> Span:
    """Pass over the rows after which no pick-up fits, even alone."""
    first, pickups_end, end = span
    while first < pickups_end and not time_pickups(rows, first, search):
        first += 1
    return first, pickups_end, end


@kernel
def time_pickups(rows: Rows, i: int, search: Search) -> bool:
    """Fill `pickups_ms` for row `i`. Tell whether any pick-up can follow it."""
    trip, (pickups, _, sets_off_ms), terms, tables = search
    if is_between_shifts(rows, i) or not has_room(rows[i], trip):
        return False
    leave_ms, any_fits = leaves_ms(setting_off(rows, i), terms.now_ms), False
    after, due_ms = _next_due(rows, i)
    to_ms, on_ms = tables.drives[i, TO_PICKUP], tables.drives[after, FROM_PICKUP]
    for p in range(count_of(pickups)):
        on_foot_ms = walk_ms(pickups, p)
        ready_ms = sets_off_ms + on_foot_ms if on_foot_ms else trip.wished_ms
        pickup_ms = max(arrival_ms(terms.traffic, leave_ms, to_ms[p]), ready_ms)
        next_ms = arrival_ms(terms.traffic, pickup_ms + trip.boarding_ms, on_ms[p])
        fits = (pickup_ms <= trip.pickup_by_ms) & (next_ms <= due_ms)
        tables.pickups_ms[p] = pickup_ms if fits else NEVER_MS
        any_fits |= fits
    return any_fits


@inlined
def _next_due(rows: Rows, k: int) -> tuple[int, int]:
    """Return the row after `k` and when it is due, or NEVER_MS if no place is bound to follow."""
    after = k + (k + 1 < len(rows))
    return after, NEVER_MS if after == k or floats(rows[after]) else rows[after].due_ms


@kernel
def note_dropoffs(rows: Rows, first: int, end: int, search: Search) -> int:
    """Price the drop-off after each row, left as planned. Return the end of those where it fits."""
    useful_end = first
    for j in range(first, end):
        search.tables.dropoffs[j].ms = INFEASIBLE
        if has_room(rows[j], search.trip):
            _note_dropoff(rows, j, search)
        useful_end = j + 1 if search.tables.dropoffs[j].ms < INFEASIBLE else useful_end
    return useful_end


@inlined
def _note_dropoff(rows: Rows, j: int, search: Search) -> None:
    trip, (_, dropoffs, _), terms, tables = search
    leave_ms, (after, due_ms) = leaves_ms(setting_off(rows, j), terms.now_ms), _next_due(rows, j)
    to_ms, on_ms = tables.drives[j, TO_DROPOFF], tables.drives[after, FROM_DROPOFF]
    least_ms = least_back_ms = INFEASIBLE
    most_spare_ms = -1
    for q in range(count_of(dropoffs)):
        dropoff_ms = arrival_ms(terms.traffic, leave_ms, to_ms[q])
        home_ms = dropoff_ms + walk_ms(dropoffs, q)
        next_ms = arrival_ms(terms.traffic, dropoff_ms, on_ms[q])
        spare_ms = min(trip.dropoff_by_ms - home_ms, due_ms - next_ms)
        if spare_ms < 0:
            continue
        back_ms = rejoining_ms(rows, j, tables.drives[:, :, q], FROM_DROPOFF)
        most_spare_ms, least_back_ms = max(most_spare_ms, spare_ms), min(least_back_ms, back_ms)
        detour_ms = max(to_ms[q] + back_ms, 0)
        if price_ms(detour_ms, home_ms - trip.wished_ms, q, search) < least_ms:
            riders_ms = riders_from_ms(rows, j, q, (dropoff_ms, NEVER_MS), search)
            least_ms = min(least_ms, price_ms(detour_ms, riders_ms, q, search))
    floor = tables.dropoffs[j]
    floor.ms, floor.rejoining_ms, floor.spare_ms = least_ms, least_back_ms, most_spare_ms
    until_ms = max(trip.dropoff_by_ms, due_ms * (due_ms < NEVER_MS))
    floor.share = evenness(terms.traffic, leave_ms, until_ms)


@kernel
def likeliest_straight(i: int, search: Search) -> tuple[int, int]:
    """Return the pick-up with the lowest floor for both stops after row `i`, and that floor."""
    likeliest, least_ms, dropoff_ms = 0, INFEASIBLE, search.tables.dropoffs[i].ms
    for p in range(count_of(search.choices.pickups) if dropoff_ms < INFEASIBLE else 0):
        own_ms = straight_floor_ms(i, p, search)
        if own_ms < least_ms:
            likeliest, least_ms = p, own_ms
    return likeliest, max(least_ms, dropoff_ms)


@inlined
def straight_floor_ms(i: int, p: int, search: Search) -> int:
    """Return the floor for one pick-up, with both stops after row `i`."""
    trip, choices, terms, tables = search
    pickup_ms = tables.pickups_ms[p]
    if pickup_ms == NEVER_MS:
        return INFEASIBLE
    driving_ms = tables.drives[i, TO_PICKUP, p] + tables.dropoffs[i].rejoining_ms
    until_ride_ms = weighed_ms(driving_ms, pickup_ms + trip.boarding_ms - trip.wished_ms, terms)
    return int(until_ride_ms + effort_ms(choices.pickups, p) + tables.rides_ms[p])


@kernel
def cheapest_pickup(rows: Rows, i: int, search: Search) -> tuple[int, int, int, int]:
    """Return the best by `pickup_price` between two rows, its two figures, and the soonest time."""
    cheapest, least, soonest_ms = 0, (INFEASIBLE, NEVER_MS), NEVER_MS
    for p in range(count_of(search.choices.pickups) if i + 1 < len(rows) else 0):
        own = pickup_price(rows, i, p, search)
        soonest_ms = min(soonest_ms, own[1])
        if own < least:
            cheapest, least = p, own
    return cheapest, least[0], least[1], soonest_ms


@inlined
def pickup_price(rows: Rows, i: int, p: int, search: Search) -> tuple[int, int]:
    """Return what a pick-up after row `i` costs in driving and effort, and the next row's time."""
    trip, choices, terms, tables = search
    pickup_ms = tables.pickups_ms[p]
    if pickup_ms == NEVER_MS:
        return INFEASIBLE, NEVER_MS
    after, on_ms = row_at(rows, i + 1), tables.drives[i + 1, FROM_PICKUP, p]
    detour_ms = max(tables.drives[i, TO_PICKUP, p] + on_ms - after.leg_ms, 0)
    next_ms = max(arrival_ms(terms.traffic, pickup_ms + trip.boarding_ms, on_ms), after.time_ms)
    return weighed_ms(detour_ms, 0, terms) + effort_ms(choices.pickups, p), next_ms


@kernel
def carried_floor_ms(
    rows: Rows, span: tuple[int, int], pickup: tuple[int, int], search: Search
) -> int:
    """Return the floor for a drop-off after later rows, given a `pickup_price` after the first."""
    (i, end), (own_ms, at_ms), least_ms, delays_ms = span, pickup, INFEASIBLE, 0
    for j in range(i + 1, end):
        stop = rows[j]
        if not can_ride_past(stop, at_ms, search.trip):
            break
        delays_ms += (at_ms - stop.time_ms) * (stop.kind == StopKind.DROPOFF)
        least_ms = min(least_ms, own_ms + late_floor_ms(rows, j, (at_ms, delays_ms), search))
        at_ms = next_time_ms(rows, j, at_ms, search.terms)
    return least_ms


@inlined
def can_ride_past(stop: Row, at_ms: int, trip: Trip) -> bool:
    """Tell whether a stop can be served so late, with the rider on board."""
    return at_ms <= stop.due_ms and has_room(stop, trip) and not is_duty(stop)


@inlined
def next_time_ms(rows: Rows, j: int, at_ms: int, terms: Terms) -> int:
    """Return the time of the row after `j`, if there is one, when `j` is served at this time."""
    after = row_at(rows, j + (j + 1 < len(rows)))
    leave_ms = at_ms + rows[j].dwell_ms
    return int(max(arrival_ms(terms.traffic, leave_ms, after.leg_ms), after.time_ms))


@inlined
def late_floor_ms(rows: Rows, j: int, late: tuple[int, int], search: Search) -> int:
    """Return the drop-off's floor after row `j`, given that row's new time and delays so far."""
    (at_ms, delays_ms), floor, terms = late, search.tables.dropoffs[j], search.terms
    behind_ms = at_ms + rows[j].dwell_ms - leaves_ms(rows[j], terms.now_ms)
    passed_on_ms = int(floor.share * behind_ms) - _SLOW_CLOCK_MS
    if floor.ms >= INFEASIBLE or passed_on_ms > floor.spare_ms:
        return INFEASIBLE
    return int(floor.ms + weighed_ms(0, delays_ms + passed_on_ms, terms) - _ROUNDING_MS)


@inlined
def riders_from_ms(rows: Rows, j: int, q: int, times_ms: tuple[int, int], search: Search) -> int:
    """Return the riders' time for a drop-off at the first time, which may not pass the second."""
    trip, on_foot_ms = search.trip, walk_ms(search.choices.dropoffs, q)
    by_ms = min(times_ms[1], trip.dropoff_by_ms - on_foot_ms, rows[0].latest_ms)
    drives, traffic = search.tables.drives[:, :, q], search.terms.traffic
    return on_foot_ms + riders_from_dropoff_ms(rows, j, times_ms[0], by_ms, trip, drives, traffic)


@inlined
def price_ms(detour_ms: int, riders_ms: int, q: int, search: Search) -> int:
    """Return what a detour, riders' time and the effort of the last walk come to."""
    return weighed_ms(detour_ms, riders_ms, search.terms) + effort_ms(search.choices.dropoffs, q)
