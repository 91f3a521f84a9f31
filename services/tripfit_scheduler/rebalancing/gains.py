"""Kernels that choose places and vehicles for a round, and tell what each move would gain."""

import math

from tripfit.arrays import Floats, Int32s, Int64s, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.approaches import same_place
from tripfit.roads.index import (
    IN,
    OUT,
    Roads,
    drive_ms,
    least_drives_ms,
    spread,
    through_hubs_ms,
    unspread,
)
from tripfit.roads.traffic import arrival_ms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import leaves_ms
from tripfit_scheduler.rebalancing.demand import Zones
from tripfit_scheduler.rebalancing.supply import Survey

PLACES_PER_ZONE = 8  # The most vehicles that one round sends to a zone.


class Side(Prepared):
    """One side of a matching: nodes where a vehicle is wanted, or vehicles that could go."""

    most_ranked: int  # The arrays have room for more, which are added unranked.
    items: Int64s
    gain_ms: Floats  # Of reaching the place, or of leaving: then it is negative.


@entry
def best_places(zones: Zones, scale: float, supply: Floats, sure_ms: float, places: Side) -> int:
    """List where a newcomer has the best chances. Count them."""
    count = 0
    for zone in range(len(supply)):
        need = _need(zones, zone, scale)
        for k in range(PLACES_PER_ZONE if need else 0):
            gain_ms = sure_ms * _chance(need, supply[zone] + k + 1)
            count = _rank(places, count, zones.latest_node[zone], gain_ms)
    return count


@entry
def freest_vehicles(
    zones: Zones, scale: float, survey: Survey, idle: int, sure_ms: float, vehicles: Side
) -> int:
    """List the idle that give up least by leaving after those before them. Count them.

    This uses up the survey's supply.
    """
    count = 0
    for k in range(idle):
        zone = survey.idle_zone[k]
        chance = _chance(_need(zones, zone, scale), max(survey.supply[zone], 1.0))
        survey.supply[zone] -= 1
        count = _rank(vehicles, count, survey.idle[k], -sure_ms * chance)
    return count


@inlined
def _need(zones: Zones, zone: int, scale: float) -> float:
    return float(scale * (zones.asked[zone] + zones.refused[zone]))  # Far more serves fewer.


@inlined
def _chance(need: float, vehicles: float) -> float:
    """Return the chance of a request for one of several vehicles that share a zone's need."""
    return 1 - math.exp(-need / vehicles)


@inlined
def _rank(side: Side, count: int, item: int, gain_ms: float) -> int:
    """Put an item after all that gain as much. Return how many are kept."""
    at = count
    while at and side.gain_ms[at - 1] < gain_ms:
        side.items[at], side.gain_ms[at] = side.items[at - 1], side.gain_ms[at - 1]
        at -= 1
    side.items[at], side.gain_ms[at] = item, gain_ms
    return min(count + 1, side.most_ranked)


@entry
def net_gains(
    roads: Roads,
    schedules: Schedules,
    sides: tuple[Side, Side],
    now_ms: int,
    least_gain_ms: float,
    hubs: Int32s,
    gains_ms: Floats,
) -> None:
    """Fill in each move's gain less its drive, by place and vehicle. It is 0 if it cannot pay."""
    places, vehicles = sides
    for p in range(gains_ms.shape[0]):
        node, like = places.items[p], _first_at_same_node(places, p)
        if like < p:
            less_ms = places.gain_ms[like] - places.gain_ms[p]
            for v in range(gains_ms.shape[1]):
                gains_ms[p, v] = max(gains_ms[like, v] - less_ms, 0.0)
            continue
        spread(roads, node, IN, hubs[0])
        for v in range(gains_ms.shape[1]):
            block = schedules.blocks[vehicles.items[v]]
            rows = schedules.pool[block.start : block.end]
            gain_ms = places.gain_ms[p] + vehicles.gain_ms[v] - least_gain_ms
            gains_ms[p, v] = _net_ms(roads, rows, node, gain_ms, now_ms, hubs)
        unspread(roads, node, IN, hubs[0])


@inlined
def _first_at_same_node(places: Side, p: int) -> int:
    for like in range(p):
        if places.items[like] == places.items[p] and places.gain_ms[like] >= places.gain_ms[p]:
            return like
    return p


@inlined
def _net_ms(
    roads: Roads, rows: Rows, node: int, gain_ms: float, now_ms: int, hubs: Int32s
) -> float:
    if gain_ms <= 0 or same_place(roads, rows[0].node, node):
        return 0.0
    from_ms, least_ms = leaves_ms(rows[0], now_ms), least_drives_ms(roads, rows[0].node, node)[0]
    if arrival_ms(roads.traffic, from_ms, least_ms) - from_ms >= gain_ms:
        return 0.0
    at_ms = arrival_ms(roads.traffic, from_ms, through_hubs_ms(roads, rows[0].node, OUT, hubs[0]))
    gain_ms -= at_ms - from_ms
    return gain_ms if gain_ms > 0 and _back_in_time(roads, rows, node, at_ms, hubs[1]) else 0.0


@kernel
def _back_in_time(roads: Roads, rows: Rows, node: int, at_ms: int, hubs: Int32s) -> bool:
    """Tell whether a move to `node` leaves the next stop as it is planned, and fits the shift."""
    if len(rows) == 1:
        return bool(at_ms <= rows[0].latest_ms)
    back_ms = drive_ms(roads, node, rows[1].node, hubs)
    return bool(arrival_ms(roads.traffic, at_ms, back_ms) <= rows[1].time_ms)
