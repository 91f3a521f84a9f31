"""Moves vehicles along their schedules as time passes."""

# ruff: noqa: FBT001 - kernels take no keyword arguments

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.index import IN, Roads, next_edge, spread, unspread
from tripfit.roads.simd import LANES, lanes_between, lowest_lane, prefetch
from tripfit.roads.traffic import departure_ms
from tripfit.schedules.pool import WAY_COLUMNS, Schedules
from tripfit.schedules.stops import NO_BOOKING, StopKind
from tripfit.times import LONG_AGO_MS, NEVER_MS

VISIT_COLUMNS = 6  # vehicle, kind, booking, node, time_ms, overdue

# A way leads from one node towards another. Its edges fill the columns from _EDGES on, and it is
# used up when _NEXT, the column of the first edge that is left, has passed them.
_FROM, _TOWARDS, _NEXT, _EDGES = range(4)


@entry
def advance(
    roads: Roads, schedules: Schedules, now_ms: int, live: bool, hubs: Int32s, visits: Int64s
) -> int:
    """Bring every schedule up to `now_ms`. Return how many stops are past.

    They are written to `visits`, unless that is empty. Live, a stop is past once it is served.
    Pre-booked, nobody has set off yet: it is past once no later request can be put before it.
    """
    count = 0
    for vehicle in schedules.awake[: _list_awake(schedules, now_ms)]:
        count = _pass_stops(schedules, vehicle, now_ms, live, visits, count)
        schedules.wake_ms[vehicle] = _move(roads, schedules, vehicle, now_ms, live, hubs)
    return count


@inlined
def _list_awake(schedules: Schedules, now_ms: int) -> int:
    """List the vehicles that need a look, and send for what will be read of them. Count them."""
    count = 0
    for first in range(0, len(schedules.wake_ms), LANES):
        lanes = lanes_between(schedules.wake_ms, first, 2 * LONG_AGO_MS, now_ms)
        while lanes:
            vehicle, lanes = first + lowest_lane(lanes), lanes & (lanes - 1)
            schedules.awake[count] = vehicle
            count += 1
            prefetch(schedules.ways, vehicle)
            for k in range(3):
                prefetch(schedules.pool, schedules.blocks[vehicle].start + k)
    return count


@inlined
def _pass_stops(
    schedules: Schedules, vehicle: int, now_ms: int, live: bool, visits: Int64s, count: int
) -> int:
    block = schedules.blocks[vehicle]
    while block.start + 1 < block.end:
        stop = schedules.pool[block.start + 1]
        if (stop.time_ms if live else stop.due_ms + 1) > now_ms:
            break
        overdue = stop.kind == StopKind.DROPOFF and stop.time_ms > stop.latest_ms
        stop.latest_ms = schedules.pool[block.start].latest_ms  # The end of the shift.
        block.start += 1
        if stop.kind == StopKind.MOVE:
            stop.kind = StopKind.TURN
        if len(visits):
            visit = visits[count]
            visit[0], visit[1], visit[2] = vehicle, stop.kind, stop.booking
            visit[3], visit[4], visit[5] = stop.node, stop.time_ms, overdue
        count += 1
    return count


@inlined
def _move(
    roads: Roads, schedules: Schedules, vehicle: int, now_ms: int, live: bool, hubs: Int32s
) -> int:
    """Update a vehicle's place, and return when it next needs a look."""
    block = schedules.blocks[vehicle]
    rows, way = schedules.pool[block.start : block.end], schedules.ways[vehicle]
    wake_ms = NEVER_MS
    if len(rows) > 1 and live:
        wake_ms = min(rows[1].time_ms, _drive(roads, rows, now_ms, way, hubs) + 1)
    elif len(rows) > 1:
        wake_ms = rows[1].due_ms + 1
    for axis in range(3):
        schedules.xyz_m[axis, vehicle] = roads.xyz_m[rows[0].node, axis]
    return wake_ms


@inlined
def _drive(roads: Roads, rows: Rows, now_ms: int, way: Int32s, hubs: Int32s) -> int:
    """Move row 0 to the first junction that is not yet behind. Return when it is left."""
    here, stop = rows[0], rows[1]
    passes_ms = departure_ms(roads.traffic, stop.time_ms, stop.leg_ms)
    if passes_ms >= now_ms:
        return passes_ms
    while passes_ms < now_ms:
        if way[_FROM] != here.node or way[_TOWARDS] != stop.node or way[_NEXT] == WAY_COLUMNS:
            _look_ahead(roads, here.node, stop.node, stop.leg_ms, way, hubs)
        edge = roads.edges[way[way[_NEXT]]]
        here.node = way[_FROM] = edge.to
        way[_NEXT] += 1
        stop.leg_ms -= edge.ms
        passes_ms = departure_ms(roads.traffic, stop.time_ms, stop.leg_ms)
    here.kind, here.booking, here.dwell_ms = StopKind.UNDER_WAY, NO_BOOKING, 0
    here.time_ms = passes_ms
    return passes_ms


@kernel
def _look_ahead(
    roads: Roads, node: int, towards: int, left_ms: int, way: Int32s, hubs: Int32s
) -> None:
    """Find several edges at once, since spreading a label costs more than finding one."""
    way[_FROM], way[_TOWARDS], way[_NEXT] = node, towards, _EDGES
    spread(roads, towards, IN, hubs)
    for column in range(_EDGES, WAY_COLUMNS):
        way[column] = next_edge(roads, node, towards, left_ms, hubs)
        edge = roads.edges[way[column]]
        node, left_ms = edge.to, left_ms - edge.ms
        if left_ms <= 0:
            break
    unspread(roads, towards, IN, hubs)
