"""A part of the plan, cut out to be searched while the fleet goes on.

Each stretch becomes a *tour*: a short schedule that the ordinary kernels can time and insert into.
The patch numbers its stops, and in a tour both `booking` and `node` are such numbers: of the stop
itself, and of the stop whose place it has. The margin, ride limits and all that follows the tail
are folded into each stop's `latest_ms`, so the search knows only windows and room.
"""

from collections.abc import Sequence

import numpy as np

from tripfit.arrays import Int32s, Int64s, Row, Rows
from tripfit.jit import entry, inlined
from tripfit.prepared import Prepared
from tripfit.roads.index import IN, OUT, Roads, spread, through_hubs_ms, unspread
from tripfit.schedules.insertion import Terms
from tripfit.schedules.paging import rows_on
from tripfit.schedules.stops import Stop, StopKind, as_rows, planned_by_ms
from tripfit.settings import MAX_PARTY
from tripfit.times import NEVER_MS
from tripfit_scheduler.planning_ahead.choosing import Stretch
from tripfit_scheduler.state import FleetState

FIXED = -1


class Patch(Prepared):
    """What a search reads and never changes. The arrays but the first three go by stop."""

    vehicles: Int64s  # By tour.
    starts: Int64s  # The number of each tour's head, and one more for the end of the last.
    tailed: Int64s  # 1 if its last stop is a tail, and 0 if the schedule ends there.
    cut: Rows  # As they were in the schedules.
    stops: Rows  # As they are in a tour.
    partner: Int64s  # The other stop of a rider who may be moved, or FIXED.
    drives_ms: Int32s  # From each stop to each, once measured.


def cut_out(
    state: FleetState,
    stretches: Sequence[Stretch],
    terms: Terms,
    from_ms: int,
    newcomer: Sequence[Stop] = (),
) -> Patch:
    """Copy stretches, but none in which a stop is late. A newcomer's two stops come last."""
    fleet, vehicles, tailed = state.fleet, [], []
    starts, cut, stops = [0], list[bytes](), list[bytes]()
    for vehicle, head, tail in stretches:
        rows = fleet.rows(vehicle)
        tour = rows_on(as_cut := rows[head : tail + 1].tobytes())
        if _fold_in(rows, head, tail, terms, tour):
            vehicles.append(vehicle)
            tailed.append(tail < len(rows))
            starts.append(starts[-1] + len(tour))
            cut.append(as_cut)
            stops.append(tour.tobytes())
    ends, count = as_rows(newcomer).tobytes(), starts[-1] + len(newcomer)
    patch = Patch(
        vehicles=np.array(vehicles, np.int64),
        starts=np.array(starts, np.int64),
        tailed=np.array(tailed, np.int64),
        cut=rows_on(*cut, ends),
        stops=rows_on(*stops, ends),
        partner=np.full(count, FIXED),
        drives_ms=np.empty((count, count), np.int32),
    )
    _number(patch, from_ms)
    return patch


@entry
def _fold_in(rows: Rows, head: int, tail: int, terms: Terms, tour: Rows) -> bool:
    """Make a copy of a stretch stand by itself. Tell whether all its stops are in time."""
    tour[0].latest_ms = rows[0].latest_ms
    if tour[0].kind == StopKind.MOVE:
        tour[0].kind = StopKind.TURN
    for k in range(1, len(tour)):
        stop = tour[k]
        if stop.time_ms > stop.due_ms:
            return False
        by_ms = max(planned_by_ms(terms.traffic, rows, head + k, terms.now_ms), stop.time_ms)
        stop.latest_ms, stop.max_ride_ms = by_ms, NEVER_MS
    if tail < len(rows):
        _close(tour[-1], rows[-1].free_wheelchairs)
    return True


@inlined
def _close(tail: Row, wheelchair_places: int) -> None:
    """Have a tail keep the later promises, take nobody further, and show if there is a lift."""
    tail.latest_ms, tail.seats = tail.due_ms, 2 * MAX_PARTY
    tail.wheelchairs += tail.free_wheelchairs - wheelchair_places


@entry
def _number(patch: Patch, from_ms: int) -> None:
    """Give the stops their numbers, and pair those of far-off riders who are wholly inside."""
    for k in range(len(patch.stops)):
        patch.stops[k].booking = patch.stops[k].node = k
    for tour in range(len(patch.vehicles)):
        _pair(patch, patch.starts[tour] + 1, patch.starts[tour + 1] - patch.tailed[tour], from_ms)
    _pair(patch, patch.starts[-1], len(patch.stops), from_ms)


@inlined
def _pair(patch: Patch, first: int, end: int, from_ms: int) -> None:
    for i in range(first, end):
        pickup = patch.cut[i]
        if pickup.kind == StopKind.PICKUP and pickup.earliest_ms >= from_ms and not pickup.pinned:
            for j in range(i + 1, end):
                if patch.cut[j].booking == pickup.booking:
                    patch.partner[i], patch.partner[j] = j, i
                    break


@entry
def measure(roads: Roads, patch: Patch, hubs: Int32s) -> None:
    """Fill in the drives between the stops."""
    for a in range(len(patch.cut)):
        spread(roads, patch.cut[a].node, OUT, hubs)
        for b in range(len(patch.cut)):
            patch.drives_ms[a, b] = through_hubs_ms(roads, patch.cut[b].node, IN, hubs)
        unspread(roads, patch.cut[a].node, OUT, hubs)
