"""Puts a patch's tours back into schedules, which may have changed since it was cut."""

from typing import NamedTuple

from tripfit.arrays import Int32s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.approaches import has_turn_rules
from tripfit.roads.index import Roads, drive_ms
from tripfit.schedules.insertion import Terms, schedule_cost_ms
from tripfit.schedules.stops import StopKind, blank_rows, replan
from tripfit_scheduler.editing import spare_loops
from tripfit_scheduler.planning_ahead.patch import Patch
from tripfit_scheduler.planning_ahead.tours import Tours
from tripfit_scheduler.state import Drafts, FleetState

_GONE = -1


class Gain(NamedTuple):
    """How much less some drafts take than the schedules do."""

    cost_ms: int
    driving_ms: int
    riders_ms: int  # Their waits and rides.


def is_intact(state: FleetState, patch: Patch) -> bool:
    """Tell whether each stretch is still in its schedule."""
    return all(
        _find(patch, tour, state.fleet.rows(vehicle)) != _GONE
        for tour, vehicle in enumerate(patch.vehicles.tolist())
    )


def spliced(
    state: FleetState, patch: Patch, tours: Tours, terms: Terms, hubs: Int32s
) -> Drafts | None:
    """Draft the schedules that differ, without any newcomer. Return None if one no longer fits."""
    drafts = []
    for tour, vehicle in enumerate(patch.vehicles.tolist()):
        if _differs(patch, tours, tour):
            old = state.fleet.rows(vehicle)
            rows = blank_rows(len(old) + tours.lengths.item(tour))
            if not (count := _splice(state.roads, (patch, tours, tour), old, rows, terms, hubs)):
                return None
            drafts.append((vehicle, rows[:count]))
    return drafts


def gain_of(state: FleetState, drafts: Drafts, terms: Terms) -> Gain:
    """Compare drafts with the schedules that they would replace."""
    gains = [_gain(state.fleet.rows(vehicle), rows, terms) for vehicle, rows in drafts]
    return Gain(*map(sum, zip((0, 0, 0), *gains, strict=True)))


@entry
def _differs(patch: Patch, tours: Tours, tour: int) -> bool:
    rows, first = tours.rows[tour, : tours.lengths[tour]], patch.starts[tour]
    is_same = len(rows) == patch.starts[tour + 1] - first
    for k in range(len(rows)):
        is_same &= rows[k].booking == first + k
    return not is_same


@kernel
def _locate(patch: Patch, tour: int, rows: Rows) -> int:
    """Return the row at which a stretch's stops begin now, or _GONE. Its head may be another."""
    cut, end = patch.cut[patch.starts[tour] + 1 : patch.starts[tour + 1]], len(rows)
    while patch.tailed[tour] and end > 1 and not _is_same(rows[end - 1], cut[-1]):
        end -= 1
    first = end - len(cut)
    if first < 1 or rows[-1].free_seats < 0:
        return _GONE
    for k in range(len(cut)):
        if not _is_same(rows[first + k], cut[k]):
            return _GONE
    return first


_find = entry(_locate)


@inlined
def _is_same(a: Row, b: Row) -> bool:
    """Tell whether two rows are one stop with one promise, whenever it is planned."""
    return bool(
        (a.booking, a.kind, a.node, a.pinned) == (b.booking, b.kind, b.node, b.pinned)
        and (a.seats, a.wheelchairs, a.dwell_ms) == (b.seats, b.wheelchairs, b.dwell_ms)
        and (a.earliest_ms, a.latest_ms) == (b.earliest_ms, b.latest_ms)
        and (a.max_ride_ms, a.dropoff_by_ms) == (b.max_ride_ms, b.dropoff_by_ms)
    )


@entry
def _splice(
    roads: Roads, found: tuple[Patch, Tours, int], old: Rows, rows: Rows, terms: Terms, hubs: Int32s
) -> int:
    """Fill `rows` with a schedule that has the tour. Count them, or return 0 if it does not fit."""
    patch, tours, tour = found
    first = _locate(patch, tour, old)
    if first == _GONE:
        return 0
    for k in range(first):
        rows[k] = old[k]
    count = first
    for stop in tours.rows[tour, 1 : tours.lengths[tour]]:
        if stop.booking < patch.starts[-1]:
            rows[count] = patch.cut[stop.booking]
            rows[count].node = patch.cut[stop.node].node
            rows[count].leg_ms = drive_ms(roads, rows[count - 1].node, rows[count].node, hubs)
            count += 1
    end = count
    for stop in old[first + patch.starts[tour + 1] - patch.starts[tour] - 1 :]:
        rows[count] = stop
        count += 1
    replan(roads.traffic, rows[:count], terms.now_ms)
    if not _fits(patch, tours.rows[tour, : tours.lengths[tour]], rows[first:end]):
        return 0
    if patch.tailed[tour] and rows[end - 1].time_ms > old[end - 1 + len(old) - count].due_ms:
        return 0  # A later stop would lose its margin.
    if has_turn_rules(roads) and count > 1:
        spare_loops(roads, rows[:count], terms.now_ms, hubs)
    return count


@inlined
def _fits(patch: Patch, tour: Rows, rows: Rows) -> bool:
    """Tell whether a tour's stops keep their rules as the rows of a whole schedule."""
    k = 0
    for stop in tour[1:]:
        if stop.booking < patch.starts[-1]:
            row, k = rows[k], k + 1
            if row.time_ms > min(row.due_ms, stop.latest_ms):
                return False
            if row.free_seats < 0 or row.free_wheelchairs < 0:
                return False
    return True


@entry
def _gain(old: Rows, new: Rows, terms: Terms) -> tuple[int, int, int]:
    (old_ms, old_riders_ms), (new_ms, new_riders_ms) = _sums_ms(old, terms), _sums_ms(new, terms)
    cost_ms = schedule_cost_ms(old, terms) - schedule_cost_ms(new, terms)
    driving_ms = int(terms.traffic.mean_stretch * (old_ms - new_ms))
    return cost_ms, driving_ms, old_riders_ms - new_riders_ms


@inlined
def _sums_ms(rows: Rows, terms: Terms) -> tuple[int, int]:
    driving_ms = riders_ms = 0
    for stop in rows[1:]:
        driving_ms += stop.leg_ms
        if stop.kind == StopKind.DROPOFF:
            riders_ms += stop.time_ms - terms.now_ms
    return driving_ms, riders_ms
