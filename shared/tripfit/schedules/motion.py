"""Moves vehicles along their schedules as time passes."""

# ruff: noqa: FBT001 - kernels take no keyword arguments

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.jit import entry, inlined
from tripfit.roads.index import IN, Roads, next_edge, spread, unspread
from tripfit.roads.traffic import departure_ms
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import NO_BOOKING, StopKind
from tripfit.times import NEVER_MS

VISIT_COLUMNS = 6  # vehicle, kind, booking, node, time_ms, overdue

_CHUNK = 64


@entry
def advance(
    roads: Roads, schedules: Schedules, now_ms: int, live: bool, hubs: Int32s, visits: Int64s
) -> int:
    """Bring every schedule up to `now_ms`. Return how many stops are past.

    They are written to `visits`, unless that is empty. Live, a stop is past once it is served.
    Pre-booked, nobody has set off yet: it is past once no later request can be put before it.
    """
    count = 0
    for first in range(0, len(schedules.wake_ms), _CHUNK):
        wake_ms = schedules.wake_ms[first : first + _CHUNK]
        if not _any_awake(wake_ms, now_ms):
            continue
        for k in range(len(wake_ms)):
            if wake_ms[k] <= now_ms:
                count = _pass_stops(schedules, first + k, now_ms, live, visits, count)
                wake_ms[k] = _move(roads, schedules, first + k, now_ms, live, hubs)
    return count


@inlined
def _any_awake(wake_ms: Int64s, now_ms: int) -> bool:
    awake = 0
    for k in range(len(wake_ms)):  # No early exit, so that it compiles to vector instructions.
        awake += wake_ms[k] <= now_ms
    return awake > 0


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
    rows = schedules.pool[block.start : block.end]
    wake_ms = NEVER_MS
    if len(rows) > 1 and live:
        wake_ms = min(rows[1].time_ms, _drive(roads, rows, now_ms, hubs) + 1)
    elif len(rows) > 1:
        wake_ms = rows[1].due_ms + 1
    for axis in range(3):
        schedules.xyz_m[axis, vehicle] = roads.xyz_m[rows[0].node, axis]
    return wake_ms


@inlined
def _drive(roads: Roads, rows: Rows, now_ms: int, hubs: Int32s) -> int:
    """Move row 0 to the first junction that is not yet behind. Return when it is left."""
    here, stop = rows[0], rows[1]
    passes_ms = departure_ms(roads.traffic, stop.time_ms, stop.leg_ms)
    if passes_ms >= now_ms:
        return passes_ms
    spread(roads, stop.node, IN, hubs)
    while passes_ms < now_ms:
        edge = roads.edges[next_edge(roads, here.node, stop.leg_ms, hubs)]
        here.node = edge.to
        stop.leg_ms -= edge.ms
        passes_ms = departure_ms(roads.traffic, stop.time_ms, stop.leg_ms)
    unspread(roads, stop.node, IN, hubs)
    here.kind, here.booking, here.dwell_ms = StopKind.UNDER_WAY, NO_BOOKING, 0
    here.time_ms = passes_ms
    return passes_ms
