"""Drafts the schedule with which a request would be booked, and what its rider would be told."""

from typing import TypeAlias

from tripfit.arrays import Rows
from tripfit.jit import entry, kernel
from tripfit.roads.index import Roads
from tripfit.schedules.insertion import Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.promises import with_window_chosen
from tripfit.schedules.stops import Trip
from tripfit.times import NEVER_MS
from tripfit_scheduler.editing import Placing, insert_trip
from tripfit_scheduler.search import NO_VEHICLE, Advice, Workspace, best_insertion

# How many rows of `Workspace.draft` are filled; the planned pick-up and drop-off; their promises.
Draft: TypeAlias = tuple[int, int, int, int, int]


@entry
def draft_cheapest(
    roads: Roads,
    schedules: Schedules,
    trip: Trip,
    terms: Terms,
    advice: Advice,
    booking: int,
    work: Workspace,
) -> tuple[int, int, Draft]:
    """Return the chosen vehicle or NO_VEHICLE, its index in the advice or -1, and the draft."""
    (_, vehicle, i, j), index = best_insertion(roads, schedules, trip, terms, advice, work)
    if vehicle == NO_VEHICLE:
        return vehicle, index, (0, 0, 0, 0, 0)
    block = schedules.blocks[vehicle]
    old = schedules.pool[block.start : block.end]
    return vehicle, index, _draft(roads, old, trip, Placing(booking, i, j, terms.now_ms), work)


@kernel
def _draft(roads: Roads, old: Rows, trip: Trip, placing: Placing, work: Workspace) -> Draft:
    draft = _timed(roads, old, trip, placing, work)
    if trip.sliding_window_ms < NEVER_MS:
        return _timed(roads, old, with_window_chosen(trip, draft[1], draft[2]), placing, work)
    return draft


@kernel
def _timed(roads: Roads, old: Rows, trip: Trip, placing: Placing, work: Workspace) -> Draft:
    rows = work.draft
    count = insert_trip(roads, old, rows, trip, placing, work.hubs[-1])
    gone = len(old) + 2 - count
    pickup, dropoff = rows[placing.pickup_after + 1 - gone], rows[placing.dropoff_after + 2 - gone]
    return count, pickup.time_ms, dropoff.time_ms, trip.pickup_by_ms, trip.dropoff_by_ms


draft_in = entry(_draft)
