"""Ruin and recreate, after Christiaens and Vanden Berghe's slack induction by string removals.

A *move* takes strings of neighbouring stops out of a few tours, and puts their riders back one by
one where each is cheapest. A dearer result is kept too, the less often the cooler the search is.

To make room, one rider may be left over. The longer a rider has been, the more it costs to leave
them over again, so the turn passes on until it comes to one who fits.
"""

import math

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.schedules.insertion import INFEASIBLE, Terms
from tripfit_scheduler.planning_ahead.chance import Dice, below, uniform
from tripfit_scheduler.planning_ahead.patch import FIXED, Patch
from tripfit_scheduler.planning_ahead.tours import (
    Tours,
    copy_tour,
    lay_out,
    no_tours,
    price,
    put_in,
    take_out,
    trip_of,
)

NOBODY = -1

_MOST_STRINGS, _LONGEST_STRING = 5, 6  # In one move; in stops.
_OVERLOOKED = 0.05  # The chance that a rider's cheapest tour so far is passed over.
_PENALTY_STEP_MS = 5000  # For each move that a rider spends left over.


class Search(Prepared):
    """A search that can be carried on at any time."""

    patch: Patch
    trial: Tours  # Between moves, it is the same as `kept`.
    kept: Tours
    best: Tours
    dice: Dice
    left_over: Int64s  # One number: the rider whom `kept` lacks, or NOBODY.
    penalties_ms: Int64s  # By rider, for being left over.
    touched: Bools  # By tour, in this move.
    is_out: Bools  # By stop.
    riders: Int64s  # Those who are out.
    ranks: Floats  # By rider: the lowest goes back in first.
    drives: Int64s


def begin_search(patch: Patch, terms: Terms, dice: Dice, left_over: int) -> Search:
    """Begin with the tours as they were cut. The patch's drives must be measured."""
    stops = len(patch.stops)
    search = Search(
        patch,
        trial=no_tours(patch),
        kept=no_tours(patch),
        best=no_tours(patch),
        dice=dice,
        left_over=np.full(1, left_over),
        penalties_ms=np.zeros(stops, np.int64),
        touched=np.zeros(len(patch.vehicles), np.bool_),
        is_out=np.zeros(stops, np.bool_),
        riders=np.empty(stops, np.int64),
        ranks=np.empty(stops),
        drives=np.empty((stops, 4), np.int64),
    )
    _begin(search, terms)
    return search


@entry
def _begin(search: Search, terms: Terms) -> None:
    for tour in range(len(search.touched)):
        lay_out(search.patch, search.trial, tour, terms)
        copy_tour(search.trial, tour, search.kept)
        copy_tour(search.trial, tour, search.best)


@kernel  # Not an entry, which would keep the store's threads waiting.
def anneal(search: Search, terms: Terms, moves: int, heat_ms: float) -> None:
    """Make some moves at one temperature. If room is sought, stop once it is found."""
    for _ in range(moves):
        was_left_over = search.left_over[0]
        limit_ms = _total_ms(search.kept) - int(heat_ms * math.log(uniform(search.dice)))
        if was_left_over != NOBODY:
            search.penalties_ms[was_left_over] += _PENALTY_STEP_MS
            limit_ms += search.penalties_ms[was_left_over]
        count = _ruin(search, terms)
        _sort(search, count)
        if was_left_over == NOBODY:
            is_kept = _recreate(search, count, limit_ms, terms)
        else:
            is_kept = _recreate_but_one(search, count, limit_ms, terms)
        _end_move(search, is_kept)
        is_whole = search.left_over[0] == NOBODY
        has_room = is_whole and was_left_over != NOBODY
        if has_room or (is_whole and _total_ms(search.kept) < _total_ms(search.best)):
            for tour in range(len(search.touched)):
                copy_tour(search.kept, tour, search.best)
        if has_room:
            return


@inlined
def _total_ms(tours: Tours) -> int:
    total_ms = 0
    for cost_ms in tours.costs_ms:
        total_ms += cost_ms
    return int(total_ms)


@kernel
def _ruin(search: Search, terms: Terms) -> int:
    """Take out strings near one stop. Return how many riders are out."""
    patch, dice, count = search.patch, search.dice, 0
    if search.left_over[0] != NOBODY:
        search.riders[0] = search.left_over[0]
        count = 1
    centre, time_ms = _centre(search)
    for _ in range(1 + below(dice, _MOST_STRINGS)):
        tour, row = _nearest_untouched(search, centre, time_ms)
        if tour == NOBODY:
            break
        length = 1 + below(dice, _LONGEST_STRING)
        first = max(row - below(dice, length), 1)
        end = min(first + length, search.trial.lengths[tour])
        for stop in search.trial.rows[tour, first:end]:
            own, other = stop.booking, patch.partner[stop.booking]
            if other != FIXED and not search.is_out[own]:
                search.is_out[own] = search.is_out[other] = True
                search.riders[count] = min(own, other)
                count += 1
        take_out(patch, search.trial, tour, search.is_out, terms)
        search.touched[tour] = True
    return count


@inlined
def _centre(search: Search) -> tuple[int, int]:
    """Choose a stop and a time to ruin around: any, or those of a rider who is left over."""
    patch, dice, rider = search.patch, search.dice, search.left_over[0]
    if rider == NOBODY:
        stop = below(dice, len(patch.stops))
        return stop, patch.stops[stop].time_ms
    stop = patch.partner[rider] if below(dice, 2) else rider
    from_ms = patch.stops[rider].earliest_ms
    return stop, from_ms + below(dice, patch.stops[stop].latest_ms - from_ms)


@inlined
def _nearest_untouched(search: Search, centre: int, time_ms: int) -> tuple[int, int]:
    """Return the tour and the row of the stop that is nearest in place and time, and may move."""
    patch, least_ms, nearest = search.patch, float(INFEASIBLE), (NOBODY, 0)
    for tour in range(len(search.touched)):
        if not search.touched[tour]:
            rows = search.trial.rows[tour, : search.trial.lengths[tour]]
            blur = 1 + uniform(search.dice)
            for k in range(1, len(rows)):
                stop = rows[k]
                drive_ms = patch.drives_ms[centre, stop.node]
                apart_ms = blur * (drive_ms + abs(stop.time_ms - time_ms) / 2)
                if apart_ms < least_ms and patch.partner[stop.booking] != FIXED:
                    least_ms, nearest = apart_ms, (tour, k)
    return nearest


@kernel
def _sort(search: Search, count: int) -> None:
    """Put the riders who are out in order: longest first, earliest, latest, or by chance."""
    patch, riders, ranks, order = search.patch, search.riders, search.ranks, below(search.dice, 6)
    for k in range(count):
        rider = riders[k]
        trip = trip_of(patch, rider)
        search.is_out[rider] = search.is_out[patch.partner[rider]] = False
        by_order = (-trip.direct_ms, -trip.direct_ms, trip.wished_ms, -trip.dropoff_by_ms)
        ranks[rider] = by_order[order] if order < len(by_order) else uniform(search.dice)
        if rider == search.left_over[0]:
            ranks[rider] = -np.inf
        place = k
        while place and ranks[riders[place - 1]] > ranks[rider]:
            riders[place] = riders[place - 1]
            place -= 1
        riders[place] = rider


@inlined
def _recreate(search: Search, count: int, limit_ms: int, terms: Terms) -> bool:
    """Put all back, and tell whether the total is under the limit. No insertion lowers it."""
    for rider in search.riders[:count]:
        if not _put_back(search, rider, limit_ms - _total_ms(search.trial), terms):
            return False
    return _total_ms(search.trial) < limit_ms


@inlined
def _recreate_but_one(search: Search, count: int, limit_ms: int, terms: Terms) -> bool:
    """Do the same, but one may be left over. If nobody is, any total will do."""
    left_over = NOBODY
    for rider in search.riders[:count]:
        if not _put_back(search, rider, INFEASIBLE, terms):
            if left_over != NOBODY:
                return False
            left_over = rider
    if left_over != NOBODY and _total_ms(search.trial) + search.penalties_ms[left_over] >= limit_ms:
        return False
    search.left_over[0] = left_over
    return True


@kernel
def _put_back(search: Search, rider: int, limit_ms: int, terms: Terms) -> bool:
    """Put a rider in the cheapest tour, if that costs less than the limit. Overlook a few."""
    patch, trial, best, after = search.patch, search.trial, NOBODY, (0, 0)
    trip = trip_of(patch, rider)
    for tour in range(len(search.touched)):
        rows = trial.rows[tour, : trial.lengths[tour]]
        cost_ms, i, j = price(patch, rows, trip, terms, limit_ms, search.drives)
        if cost_ms < limit_ms and uniform(search.dice) > _OVERLOOKED:
            limit_ms, best, after = cost_ms, tour, (i, j)
    if best != NOBODY:
        put_in(patch, trial, best, rider, after, terms)
        search.touched[best] = True
    return best != NOBODY


@inlined
def _end_move(search: Search, is_kept: bool) -> None:  # noqa: FBT001
    source, target = (search.trial, search.kept) if is_kept else (search.kept, search.trial)
    for tour in range(len(search.touched)):
        if search.touched[tour]:
            copy_tour(source, tour, target)
            search.touched[tour] = False
