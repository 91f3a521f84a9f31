"""Kernels that tell where vehicles are free."""

from tripfit.arrays import Floats, Int64s, Rows
from tripfit.jit import entry, inlined
from tripfit.prepared import Prepared
from tripfit.roads.simd import prefetch
from tripfit.roads.traffic import departure_ms
from tripfit.schedules.insertion import Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import StopKind, is_between_shifts, is_unused, leaves_ms

_AHEAD = 8  # A schedule is sent for so many vehicles before it is read.


class Survey(Prepared):
    """What `take_stock` fills in."""

    supply: Floats  # By zone: vehicles that are free there, or soon will be.
    idle: Int64s  # As long as the fleet.
    idle_zone: Int64s
    reserve: Int64s  # The first that have yet to work, if it costs something to call them out.


@entry
def take_stock(
    schedules: Schedules, zone_of: Int64s, terms: Terms, soon_ms: int, survey: Survey
) -> tuple[int, int, float]:
    """Go through the fleet. Return how many are listed as idle and in reserve, and the supply."""
    for zone in range(len(survey.supply)):
        survey.supply[zone] = 0.0
    idle, reserve, supply, last = 0, 0, 0.0, len(survey.idle) - 1
    for vehicle in range(len(survey.idle)):
        block, later = schedules.blocks[vehicle], schedules.blocks[min(vehicle + _AHEAD, last)]
        if not later.twin:
            for k in range(2):
                prefetch(schedules.pool, later.start + k)
                prefetch(schedules.pool, later.end - k)
        if block.twin and reserve == len(survey.reserve):
            continue  # It has yet to work.
        rows = schedules.pool[block.start : block.end]
        if rows[-1].free_seats < 0 or not _on_duty(rows, terms.now_ms, soon_ms):
            continue  # Retired, or off shift.
        if is_unused(rows) and terms.vehicle_cost_ms:
            if reserve < len(survey.reserve):
                survey.reserve[reserve] = vehicle
                reserve += 1
            continue
        node, share, is_idle = _free_at(rows, terms, soon_ms)
        survey.supply[zone_of[node]] += share
        survey.idle[idle], survey.idle_zone[idle] = vehicle, zone_of[node]
        idle, supply = idle + is_idle, supply + share
    return idle, reserve, supply


@inlined
def _free_at(rows: Rows, terms: Terms, soon_ms: int) -> tuple[int, float, bool]:
    """Return where a vehicle counts as supply, for how much, and whether it is idle."""
    if len(rows) > 1 and rows[1].kind == StopKind.MOVE:
        return rows[1].node, 1.0, False
    if _has_time_to_spare(rows, terms, soon_ms):
        return rows[0].node, 1.0, True
    return rows[-1].node, max(1 - (rows[-1].time_ms - terms.now_ms) / soon_ms, 0.0), False


@inlined
def _on_duty(rows: Rows, now_ms: int, soon_ms: int) -> bool:
    here = rows[0]
    if is_between_shifts(rows, 0) or (
        here.kind == StopKind.BREAK and leaves_ms(here, now_ms) > now_ms
    ):
        return False
    ready_ms = now_ms if here.kind == StopKind.START else now_ms + soon_ms
    return bool(here.time_ms <= ready_ms and now_ms + soon_ms < here.latest_ms)


@inlined
def _has_time_to_spare(rows: Rows, terms: Terms, spare_ms: int) -> bool:
    if len(rows) == 1:
        return True
    here, stop, last = rows[0], rows[1], rows[-1]
    sets_off_ms = departure_ms(terms.traffic, stop.time_ms, stop.leg_ms)
    return bool(
        stop.kind != StopKind.DROPOFF
        and sets_off_ms - leaves_ms(here, terms.now_ms) > spare_ms
        and (here.free_seats, here.free_wheelchairs) == (last.free_seats, last.free_wheelchairs)
    )
