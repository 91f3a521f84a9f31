"""One vehicle's schedule: an array of stops, in driving order.

Row 0 is where the vehicle can next change its plan: the stop it last served or, under way, the
next junction. The other rows are still to come. A vehicle with time to spare waits where it is,
and sets off just in time.

Row 1 may be a move: an empty drive towards expected demand. It delays no later stop, and is given
up for a pick-up that would follow it.

Row 0's `latest_ms` is when the shift ends. If the vehicle must be back by then, its last row is
the end, at that place and time.

With a roster it is when the last shift ends, and each shift has duties among the rows: its start,
its breaks and its end. Nobody is on board at a duty, and nobody boards just before a start. A break
floats, as does an end with no place to return to: it goes along with a drop-off put before it.

With a ride limit, a drop-off's `latest_ms` follows its pick-up until the rider is on board. Its
`due_ms` counts from the pick-up's `earliest_ms` instead, so that the limit still holds if the
pick-up moves forward.
"""

import struct
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import starmap
from operator import attrgetter
from typing import Annotated, NamedTuple, TypeAlias, get_type_hints

import msgspec
import numpy as np

from tripfit.arrays import Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.traffic import Traffic, arrival_ms, departure_ms
from tripfit.schedules.margin import safely_by_ms, uncertain_from_ms
from tripfit.times import LONG_AGO_MS, NEVER_MS

NO_BOOKING, GOING_HOME = -1, -2

_Int64: TypeAlias = Annotated[int, np.int64]
_Int32: TypeAlias = Annotated[int, np.int32]
_Int16: TypeAlias = Annotated[int, np.int16]


class StopKind(IntEnum):
    """Why a vehicle is at a place. The numbers are stored, so a new kind takes the next one."""

    START = 0  # Of its service.
    PICKUP = 1
    DROPOFF = 2
    TURN = 3  # Where it changed its plan under way, or ended a move.
    UNDER_WAY = 4  # The next junction on its way.
    MOVE = 5
    END = 6  # Of its shift. Those from here on are duties.
    SHIFT_START = 7
    BREAK = 8  # Those from here on float.
    END_ANYWHERE = 9


KIND_NAMES = tuple(kind.name.lower().removesuffix("_anywhere") for kind in StopKind)
_RIDERS_KINDS = (StopKind.PICKUP, StopKind.DROPOFF)


class Stop(msgspec.Struct, array_like=True, gc=False):
    """A copy of one row, for Python to read or edit. Kernels read the rows by the same names.

    A new field goes last. Its default stands in where an older store or message lacks it.
    """

    time_ms: _Int64 = 0  # When it is served, as planned.
    earliest_ms: _Int64 = LONG_AGO_MS
    latest_ms: _Int64 = NEVER_MS  # The promise.
    due_ms: _Int64 = NEVER_MS  # The latest time that also keeps all later promises.
    booking: _Int64 = NO_BOOKING
    node: _Int32 = 0
    leg_ms: _Int32 = 0  # The drive from the row before, in the index: traffic stretches it.
    dwell_ms: _Int32 = 0
    kind: Annotated[StopKind, np.int16] = StopKind.START
    pinned: _Int16 = 0  # An operator chose this vehicle, so re-optimisation leaves it there.
    seats: _Int16 = 0  # How many board here; negative at a drop-off.
    wheelchairs: _Int16 = 0
    free_seats: _Int16 = 0  # On leaving.
    free_wheelchairs: _Int16 = 0
    max_ride_ms: _Int64 = NEVER_MS  # Of a drop-off: as in its trip.
    dropoff_by_ms: _Int64 = NEVER_MS  # The same. The limit may make `latest_ms` earlier.

    @property
    def is_pickup(self) -> bool:
        """Whether a party boards here."""
        return self.kind == StopKind.PICKUP

    @property
    def is_dropoff(self) -> bool:
        """Whether a party alights here."""
        return self.kind == StopKind.DROPOFF

    @property
    def is_for_rider(self) -> bool:
        """Whether it is one of a booking's two stops."""
        return self.kind in _RIDERS_KINDS

    @property
    def is_move(self) -> bool:
        """Whether the vehicle drives here only to wait for demand."""
        return self.kind == StopKind.MOVE

    @property
    def is_duty(self) -> bool:
        """Whether it is a shift's start, break or end."""
        return self.kind >= StopKind.END

    @property
    def is_break(self) -> bool:
        """Whether the driver rests here."""
        return self.kind == StopKind.BREAK

    @property
    def is_end(self) -> bool:
        """Whether a shift ends here."""
        return self.kind in (StopKind.END, StopKind.END_ANYWHERE)

    @property
    def floats(self) -> bool:
        """Whether any place will do for it."""
        return self.kind >= StopKind.BREAK

    @property
    def late_ms(self) -> int:
        """By how much the plan misses the promise."""
        return max(self.time_ms - self.latest_ms, 0)

    def start_ride(self, boarded_ms: int) -> None:
        """Count this drop-off's ride limit, if it has one, from when boarding really ended."""
        if self.max_ride_ms < NEVER_MS:
            self.latest_ms = min(self.dropoff_by_ms, boarded_ms + self.max_ride_ms)


_WIDTHS = get_type_hints(Stop, include_extras=True)
STOP = np.dtype([(name, _WIDTHS[name].__metadata__[0]) for name in Stop.__struct_fields__])

_ROW_BYTES = STOP.itemsize
# numpy is slower to turn rows into numbers, and back.
_PACKED = struct.Struct(
    "=" + "".join({2: "h", 4: "i", 8: "q"}[STOP[it].itemsize] for it in _WIDTHS)
)
_KINDS = tuple(StopKind)
_as_row = attrgetter(*Stop.__struct_fields__)
_DEFAULT_ROW = _as_row(Stop())


class Trip(NamedTuple):
    """A request in the terms that kernels use."""

    pickup_node: int
    dropoff_node: int
    direct_ms: int  # In the index, like a leg.
    wished_ms: int
    pickup_by_ms: int
    dropoff_by_ms: int
    boarding_ms: int
    seats: int
    wheelchairs: int
    max_ride_ms: int = NEVER_MS  # From the end of boarding to the drop-off.
    sliding_window_ms: int = NEVER_MS  # If set, the plan chooses a pick-up window this long.


def as_stops(rows: Rows) -> list[Stop]:
    """Return a copy of a schedule as stops."""
    stops = list(starmap(Stop, _PACKED.iter_unpack(rows.tobytes())))
    for stop in stops:
        stop.kind = _KINDS[stop.kind]
    return stops


def as_rows(stops: Iterable[Stop]) -> Rows:
    """Return stops as the array that kernels take."""
    packed = bytearray().join(starmap(_PACKED.pack, map(_as_row, stops)))
    return np.ndarray(len(packed) // _ROW_BYTES, STOP, packed)


def blank_rows(count: int) -> Rows:
    """Return rows to be filled. `np.empty` would go through the fields one by one."""
    return np.ndarray(count, STOP, bytearray(count * _ROW_BYTES))


def rows_from_lists(rows: Iterable[Sequence[int]]) -> Rows:
    """Undo `rows.tolist()`, even that of a version whose stops had fewer fields."""
    return np.array([tuple(row) + _DEFAULT_ROW[len(row) :] for row in rows], dtype=STOP)


def parked(node: int, from_ms: int, seats: int, wheelchair_places: int) -> Stop:
    """Return the first row of an empty vehicle that has yet to work."""
    return Stop(node=node, time_ms=from_ms, free_seats=seats, free_wheelchairs=wheelchair_places)


@inlined
def with_windows(trip: Trip, wished_ms: int, pickup_by_ms: int, dropoff_by_ms: int) -> Trip:
    """Return the trip with other windows. Kernels have no `_replace`."""
    return Trip(
        trip.pickup_node,
        trip.dropoff_node,
        trip.direct_ms,
        wished_ms,
        pickup_by_ms,
        dropoff_by_ms,
        trip.boarding_ms,
        trip.seats,
        trip.wheelchairs,
        trip.max_ride_ms,
        trip.sliding_window_ms,
    )


@inlined
def with_margin(trip: Trip, traffic: Traffic, now_ms: int) -> Trip:
    """Return the trip with the deadlines that an insertion must meet."""
    return _with_margin(trip, traffic, now_ms) if traffic.margin else trip


@kernel
def _with_margin(trip: Trip, traffic: Traffic, now_ms: int) -> Trip:
    from_ms, off_ms = uncertain_from_ms(trip.wished_ms, now_ms), trip.wished_ms + trip.boarding_ms
    soonest_ms = arrival_ms(traffic, off_ms, trip.direct_ms)
    return Trip(
        trip.pickup_node,
        trip.dropoff_node,
        trip.direct_ms,
        trip.wished_ms,
        _tightened_ms(trip.pickup_by_ms, from_ms, trip.wished_ms, traffic.margin),
        _tightened_ms(trip.dropoff_by_ms, from_ms, soonest_ms, traffic.margin),
        trip.boarding_ms,
        trip.seats,
        trip.wheelchairs,
        _tightened_ms(trip.max_ride_ms, 0, soonest_ms - off_ms, traffic.margin),
        trip.sliding_window_ms,
    )


@inlined
def _tightened_ms(by_ms: int, from_ms: int, soonest_ms: int, margin: float) -> int:
    """Leave a tenth of any window, or no vehicle at all could take a long trip."""
    least_ms = soonest_ms + (by_ms - soonest_ms) // 10
    return min(by_ms, max(safely_by_ms(by_ms, from_ms, margin), least_ms))


@inlined
def is_unused(rows: Rows) -> bool:
    """Tell whether a vehicle has yet to be given any work."""
    return bool(rows[0].kind == StopKind.START and (len(rows) == 1 or rows[1].kind == StopKind.END))


@inlined
def has_lift(rows: Rows) -> bool:
    """Tell whether a vehicle has wheelchair places. After its last stop, all of them are free."""
    return bool(rows[-1].free_wheelchairs > 0)


@inlined
def row_at(rows: Rows, k: int) -> Row:
    """Return `rows[k]`, without the four instructions that allow for a negative `k`."""
    return rows[np.uint64(k)]


@inlined
def leaves_ms(stop: Row, now_ms: int) -> int:
    """Return the earliest time at which the vehicle can drive on from a stop."""
    return int(max(stop.time_ms + stop.dwell_ms, now_ms))


@inlined
def setting_off(rows: Rows, k: int) -> Row:
    """Return the row that a pick-up after row `k` is driven to from: a move is not completed."""
    return row_at(rows, k - (row_at(rows, k).kind == StopKind.MOVE))


@inlined
def is_duty(stop: Row) -> bool:
    """Tell whether a row is a shift's start, break or end."""
    return bool(stop.kind >= StopKind.END)


@inlined
def floats(stop: Row) -> bool:
    """Tell whether any place will do for a row."""
    return bool(stop.kind >= StopKind.BREAK)


@inlined
def is_between_shifts(rows: Rows, k: int) -> bool:
    """Tell whether the leg after row `k` leads to the start of a shift."""
    return bool(k + 1 < len(rows) and row_at(rows, k + 1).kind == StopKind.SHIFT_START)


@inlined
def has_room(stop: Row, trip: Trip) -> bool:
    """Tell whether the party fits on the leg after a stop."""
    return bool((stop.free_seats >= trip.seats) & (stop.free_wheelchairs >= trip.wheelchairs))


@kernel
def replan(traffic: Traffic, rows: Rows, now_ms: int) -> None:
    """Work out times, slack and load again, after stops or legs have changed."""
    for k in range(1, len(rows)):
        before, stop = rows[k - 1], rows[k]
        at_ms = arrival_ms(traffic, leaves_ms(before, now_ms), stop.leg_ms)
        stop.time_ms = max(at_ms, stop.earliest_ms)
        stop.free_seats = before.free_seats - stop.seats
        stop.free_wheelchairs = before.free_wheelchairs - stop.wheelchairs
    leave_by_ms = rows[0].latest_ms
    for k in range(len(rows) - 1, 0, -1):
        stop = rows[k]
        stop.due_ms = min(planned_by_ms(traffic, rows, k, now_ms), leave_by_ms - stop.dwell_ms)
        leave_by_ms = departure_ms(traffic, stop.due_ms, stop.leg_ms)


@inlined
def planned_by_ms(traffic: Traffic, rows: Rows, k: int, now_ms: int) -> int:
    """Return the latest time that keeps the promise of row `k` itself, and its margin."""
    stop = rows[k]
    by_ms = _follow_pickup(rows, k) if stop.max_ride_ms < NEVER_MS else stop.latest_ms
    if traffic.margin:
        # A stop that has used up its margin may stay as it is, but become no later.
        safe_ms = safely_by_ms(by_ms, errors_from_ms(rows, k, now_ms), traffic.margin)
        by_ms = min(by_ms, max(safe_ms, stop.time_ms))
    return int(by_ms)


@inlined
def errors_from_ms(rows: Rows, k: int, now_ms: int) -> int:
    """Return the time from which errors add up for the stop in row `k`."""
    if rows[k].booking < GOING_HOME:  # A roster's duty, which may be weeks ahead.
        return uncertain_from_ms(rows[k].earliest_ms, now_ms)
    for i in range(k, 0, -1):
        if rows[i].booking == rows[k].booking and rows[i].kind == StopKind.PICKUP:
            return uncertain_from_ms(rows[i].earliest_ms, now_ms)
    return now_ms


@inlined
def _follow_pickup(rows: Rows, k: int) -> int:
    """Count the ride limit of row `k` from its pick-up. Return the time to plan it by."""
    dropoff = rows[k]
    for i in range(k - 1, 0, -1):  # It is near, however long the schedule.
        pickup = rows[i]
        if pickup.booking == dropoff.booking:
            ride_ms = pickup.dwell_ms + dropoff.max_ride_ms
            dropoff.latest_ms = min(dropoff.dropoff_by_ms, pickup.time_ms + ride_ms)
            return int(min(dropoff.latest_ms, pickup.earliest_ms + ride_ms))
    return int(dropoff.latest_ms)
