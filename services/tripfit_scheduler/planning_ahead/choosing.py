"""Chooses the stretches of schedules around a spot. Their size does not grow with the fleet's."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s, Rows
from tripfit.jit import entry, inlined
from tripfit.roads.index import Roads, least_drives_ms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import StopKind, floats, has_lift, is_between_shifts
from tripfit.times import HOUR_MS, MINUTE_MS
from tripfit_scheduler.planning_ahead.chance import Dice, uniform
from tripfit_scheduler.planning_ahead.spots import Spot
from tripfit_scheduler.state import FleetState

# Larger patches give no better plans, and a booking would wait longer while one is stored.
_MOST_VEHICLES, _MOST_STOPS = 12, 128
_REACH_MS = 12 * HOUR_MS  # To either side of the spot.
_LIFT_FAVOUR = 8  # For a wheelchair, a vehicle with a lift counts as this many times nearer.


class Stretch(NamedTuple):
    """The rows of a schedule between two that stay: its head and its tail."""

    vehicle: int
    head: int
    tail: int  # The schedule's length, if it runs to the end.


def stretches_around(state: FleetState, spot: Spot, from_ms: int, dice: Dice) -> list[Stretch]:
    """Return one for each of the vehicles that are nearest then. None begins before `from_ms`."""
    schedules, remoteness = state.fleet.schedules, np.empty(state.fleet.size)
    _rate(state.roads, schedules, spot, dice, remoteness)
    nearest = np.argsort(remoteness, kind="stable")[:_MOST_VEHICLES]
    vehicles = np.sort(nearest[np.isfinite(remoteness[nearest])])
    heads, tails = np.empty_like(vehicles), np.empty_like(vehicles)
    _widen(schedules, vehicles, spot.time_ms, from_ms, heads, tails)
    return list(map(Stretch, vehicles.tolist(), heads.tolist(), tails.tolist()))


@inlined
def _row_before(rows: Rows, time_ms: int) -> int:
    """Return the last row that is planned before a time, or that is as good as begun."""
    first, last = int(len(rows) > 1 and rows[1].kind == StopKind.MOVE), len(rows) - 1
    while first < last:
        middle = (first + last + 1) // 2
        first, last = (middle, last) if rows[middle].time_ms < time_ms else (first, middle - 1)
    return first


@entry
def _rate(roads: Roads, schedules: Schedules, spot: Spot, dice: Dice, remoteness: Floats) -> None:
    """Say how far each vehicle is from the spot. Chance varies the choice from round to round."""
    for vehicle in range(len(remoteness)):
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        if rows[-1].free_seats < 0 or block.twin:
            remoteness[vehicle] = np.inf
            continue
        favour = _LIFT_FAVOUR if spot.wheelchairs and has_lift(rows) else 1
        away_ms = _away_ms(roads, rows, spot) + MINUTE_MS
        remoteness[vehicle] = away_ms * (1 + uniform(dice)) / favour


@inlined
def _away_ms(roads: Roads, rows: Rows, spot: Spot) -> int:
    """Return the drive from a vehicle's stops around that time, plus any time off duty."""
    k = _row_before(rows, spot.time_ms)
    off_ms = max(rows[0].time_ms - spot.time_ms, spot.time_ms - rows[0].latest_ms, 0)
    if is_between_shifts(rows, k):
        off_ms = rows[k + 1].time_ms - spot.time_ms
    away_ms = least_drives_ms(roads, rows[k].node, spot.node)[0]
    for stop in rows[k + 1 : k + 4]:
        later_ms = (stop.time_ms - spot.time_ms) // 4
        away_ms = min(away_ms, least_drives_ms(roads, stop.node, spot.node)[0] + later_ms)
    return int(away_ms + off_ms)


@entry
def _widen(
    schedules: Schedules,
    vehicles: Int64s,
    time_ms: int,
    from_ms: int,
    heads: Int64s,
    tails: Int64s,
) -> None:
    """Take the longest span around a time in which the vehicles have few enough stops."""
    fits_ms, too_long_ms = 0, _REACH_MS
    while too_long_ms - fits_ms > 1:
        half_ms = (fits_ms + too_long_ms) // 2
        span_ms = max(time_ms - half_ms, from_ms), time_ms + half_ms
        if _span(schedules, vehicles, span_ms, heads, tails) <= _MOST_STOPS:
            fits_ms = half_ms
        else:
            too_long_ms = half_ms
    _span(schedules, vehicles, (max(time_ms - fits_ms, from_ms), time_ms + fits_ms), heads, tails)


@inlined
def _span(
    schedules: Schedules, vehicles: Int64s, span_ms: tuple[int, int], heads: Int64s, tails: Int64s
) -> int:
    """Find the rows on either side of a span, and count those between."""
    count = 0
    for k, vehicle in enumerate(vehicles):
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        head, tail = _row_before(rows, span_ms[0]), _row_before(rows, span_ms[1]) + 1
        while tail < len(rows) and floats(rows[tail]):  # A tail stays where it is.
            tail += 1
        heads[k], tails[k] = head, tail
        count += tail - head - 1
    return count
