"""Kernels that tell where vehicles are free, and what moving one would gain."""

import math
from typing import NamedTuple

from tripfit.arrays import Floats, Int32s, Int64s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.approaches import same_place
from tripfit.roads.index import IN, OUT, Roads, drive_ms, spread, through_hubs_ms, unspread
from tripfit.roads.traffic import arrival_ms, departure_ms
from tripfit.schedules.insertion import Terms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import StopKind, is_unused, leaves_ms

PLACES_PER_ZONE = 8  # The most vehicles that one round sends to a zone.


class Survey(NamedTuple):
    """What `take_stock` fills in."""

    supply: Floats  # By zone: vehicles that are free there, or soon will be.
    idle: Int64s
    reserve: Int64s  # Those that have yet to work, if it costs something to call them out.


class Places(NamedTuple):
    """Where one more vehicle is wanted."""

    node: Int64s
    worth_ms: Floats


@entry
def take_stock(
    schedules: Schedules, zone_of: Int64s, terms: Terms, soon_ms: int, survey: Survey
) -> tuple[int, int]:
    """Go through the fleet. Return how many vehicles are idle, and how many in reserve."""
    idle = reserve = 0
    for vehicle in range(len(survey.idle)):
        block = schedules.blocks[vehicle]
        rows = schedules.pool[block.start : block.end]
        last = rows[-1]
        if last.free_seats < 0 or not _on_duty(rows[0], terms.now_ms, soon_ms):
            continue  # Retired, or off shift.
        if is_unused(rows) and terms.vehicle_cost_ms:
            survey.reserve[reserve] = vehicle
            reserve += 1
        elif len(rows) > 1 and rows[1].kind == StopKind.MOVE:
            survey.supply[zone_of[rows[1].node]] += 1
        elif _has_time_to_spare(rows, terms, soon_ms):
            survey.supply[zone_of[rows[0].node]] += 1
            survey.idle[idle] = vehicle
            idle += 1
        elif last.time_ms < terms.now_ms + soon_ms:
            survey.supply[zone_of[last.node]] += 1 - (last.time_ms - terms.now_ms) / soon_ms
    return idle, reserve


@inlined
def _on_duty(here: Row, now_ms: int, soon_ms: int) -> bool:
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


@inlined
def _chance(need: float, vehicles: float) -> float:
    """Return the chance of a request for one of several vehicles that share a zone's need."""
    return 1 - math.exp(-need / vehicles)


@entry
def chances_of_newcomers(need: Floats, supply: Floats, chances: Floats) -> None:
    """Fill a row for each zone with the chance of the first vehicle to join it, and so on."""
    for zone in range(len(need)):
        for k in range(PLACES_PER_ZONE):
            chances[zone, k] = _chance(need[zone], supply[zone] + k + 1) if need[zone] else 0.0


@entry
def chances_of_idlers(
    schedules: Schedules,
    zone_of: Int64s,
    idle: Int64s,
    need: Floats,
    supply: Floats,
    chances: Floats,
) -> None:
    """Fill in what each idle vehicle gives up by leaving its zone after those before it.

    This uses up `supply`.
    """
    for k, vehicle in enumerate(idle):
        zone = zone_of[schedules.pool[schedules.blocks[vehicle].start].node]
        chances[k] = _chance(need[zone], max(supply[zone], 1.0))
        supply[zone] -= 1


@entry
def net_gains(
    roads: Roads,
    schedules: Schedules,
    vehicles: Int64s,
    places: Places,
    now_ms: int,
    hubs: Int32s,
    gains_ms: Floats,
) -> None:
    """Take the drive off each gain, by place and vehicle. A move that cannot pay gains 0."""
    for p, node in enumerate(places.node):
        spread(roads, node, IN, hubs[0])
        for v, vehicle in enumerate(vehicles):
            gain_ms = gains_ms[p, v]
            if gain_ms > 0:
                block = schedules.blocks[vehicle]
                rows = schedules.pool[block.start : block.end]
                from_ms = leaves_ms(rows[0], now_ms)
                there_ms = through_hubs_ms(roads, rows[0].node, OUT, hubs[0])
                at_ms = arrival_ms(roads.traffic, from_ms, there_ms)
                is_away = not same_place(roads, rows[0].node, node)
                possible = is_away and _back_in_time(roads, rows, node, at_ms, hubs[1])
                gain_ms = gain_ms - (at_ms - from_ms) if possible else 0.0
            gains_ms[p, v] = max(gain_ms, 0.0)
        unspread(roads, node, IN, hubs[0])


@kernel
def _back_in_time(roads: Roads, rows: Rows, node: int, at_ms: int, hubs: Int32s) -> bool:
    """Tell whether a move to `node` leaves the next stop as it is planned, and fits the shift."""
    if len(rows) == 1:
        return bool(at_ms <= rows[0].latest_ms)
    back_ms = drive_ms(roads, node, rows[1].node, hubs)
    return bool(arrival_ms(roads.traffic, at_ms, back_ms) <= rows[1].time_ms)
