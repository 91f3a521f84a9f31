"""All schedules of an area, side by side in one array, so that kernels can run over them."""

import numpy as np
from numpy.typing import NDArray

from tripfit.arrays import Int32s, Int64s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.prepared import Prepared
from tripfit.roads.simd import in_whole_lanes
from tripfit.schedules.stops import STOP, Stop, StopKind, as_stops, has_lift
from tripfit.times import LONG_AGO_MS, NEVER_MS

# A schedule is rows `start` to `end` of the pool, and may grow up to `limit` where it lies.
# A twin has yet to work, and is in every way like the vehicle numbered one lower.
BLOCK = np.dtype([("start", "<i4"), ("end", "<i4"), ("limit", "<i4"), ("twin", "<i4")])

WAY_COLUMNS = 16  # One cache line.

_SPARE_ROWS = 6
_OUT_OF_SERVICE, _WITHOUT_LIFT, _WITH_LIFT = range(3)


class Schedules(Prepared):
    """The fleet as kernels see it. Vehicles are numbered from 0, and arrays may be longer."""

    blocks: Rows
    pool: Rows
    wake_ms: Int64s  # Until then the vehicle's row 0 stays as it is.
    xyz_m: NDArray[np.float32]  # Row 0's place: one array for each axis, for quick scans.
    ways: Int32s  # The next few edges of each vehicle, which `motion` keeps.
    awake: Int32s  # Scratch, for `motion` too.


class SchedulePool:
    """Owns the arrays, and grows them: schedules may have any length."""

    def __init__(self) -> None:
        self.size = 0
        self.longest = 1  # No schedule has had more rows.
        self.advanced_ms: int | None = None  # To this time, with no change since.
        self.last_pickup_ms: list[int] = []  # By vehicle. It may be past.
        self.lift_scarcity = 0.0  # The share in service that have no lift; 0 if none has one.
        self._kinds: list[int] = []
        self._of_kind = [0, 0, 0]
        self._free = 0
        self._make_room(0, np.zeros(0, STOP))

    def rows(self, vehicle: int) -> Rows:
        """Return a view of a vehicle's schedule, good until the fleet next changes."""
        return self.schedules.pool[self._starts[vehicle] : self._ends[vehicle]]

    def stops(self, vehicle: int) -> list[Stop]:
        """Return a copy of a vehicle's schedule, to read or edit."""
        return as_stops(self.rows(vehicle))

    def places(self, vehicles: list[int]) -> list[int]:
        """Return the node of each vehicle's row 0."""
        return list(self.schedules.pool["node"][self.schedules.blocks["start"][vehicles]].tolist())

    def put(self, vehicle: int, rows: Rows) -> None:
        """Replace a vehicle's schedule, or add the vehicle with the next free number."""
        if not 0 <= vehicle <= self.size:
            msg = f"vehicle {vehicle} is not in a fleet of {self.size}, nor the next to join it"
            raise IndexError(msg)
        if vehicle == self.size:
            self._add_vehicle()
        while (done := _put(self.schedules, vehicle, rows, self._free))[0] < 0:
            self._repack(len(rows))
        self._free, self.last_pickup_ms[vehicle], kind = done
        self.advanced_ms = None
        if kind != self._kinds[vehicle]:
            self._count_as(vehicle, kind)
        if len(rows) > self.longest:  # noqa: PLR1730
            self.longest = len(rows)

    def with_stop_due(self, now_ms: int) -> list[int]:
        """Return the vehicles whose next stop is planned for `now_ms` or earlier."""
        due = np.empty(self.size, np.int64)
        return list(due[: _find_due(self.schedules, now_ms, due)].tolist())

    def _count_as(self, vehicle: int, kind: int) -> None:
        self._of_kind[self._kinds[vehicle]] -= 1
        self._of_kind[kind] += 1
        self._kinds[vehicle] = kind
        without, lifts = self._of_kind[_WITHOUT_LIFT], self._of_kind[_WITH_LIFT]
        self.lift_scarcity = without / (without + lifts) if lifts else 0.0

    def _add_vehicle(self) -> None:
        self.size += 1
        self.last_pickup_ms.append(LONG_AGO_MS)
        self._kinds.append(_OUT_OF_SERVICE)
        self._of_kind[_OUT_OF_SERVICE] += 1
        old = self.schedules
        if self.size > (known := len(old.blocks)):
            new = self._make_room(in_whole_lanes(self.size + self.size // 16), old.pool)
            new.blocks[:known], new.wake_ms[:known] = old.blocks, old.wake_ms
            new.xyz_m[:, :known] = old.xyz_m

    def _make_room(self, vehicles: int, pool: Rows) -> Schedules:
        blocks = np.zeros(vehicles, BLOCK)
        self._starts, self._ends = blocks["start"].data, blocks["end"].data  # Quicker than numpy.
        self.schedules: Schedules = Schedules(
            blocks=blocks,
            pool=pool,
            wake_ms=np.full(vehicles, NEVER_MS),
            xyz_m=np.zeros((3, vehicles), np.float32),
            ways=np.full((vehicles, WAY_COLUMNS), -1, np.int32),
            awake=np.empty(vehicles, np.int32),
        )
        return self.schedules

    def _repack(self, more_rows: int) -> None:
        """Move the schedules to a new pool without the gaps that served stops have left."""
        old = self.schedules
        rows = int(np.sum(old.blocks["end"] - old.blocks["start"])) + self.size * _SPARE_ROWS
        self.schedules = old.but(pool=np.zeros(2 * (rows + more_rows + _SPARE_ROWS), STOP))
        self._free = _move_all(old.pool, self.schedules)


@entry
def _put(schedules: Schedules, vehicle: int, rows: Rows, free: int) -> tuple[int, int, int]:
    """Return what `_write` does, the time of the last pick-up, and the kind of vehicle."""
    free = _write(schedules, vehicle, rows, free)
    blocks = schedules.blocks
    for v in range(max(vehicle, 1), min(vehicle + 2, len(blocks))):
        blocks[v].twin = _are_twins(schedules, blocks[v - 1], blocks[v])
    kind = _WITH_LIFT if has_lift(rows) else _WITHOUT_LIFT
    return free, _last_pickup_ms(rows), kind if rows[-1].free_seats >= 0 else _OUT_OF_SERVICE


@inlined
def _last_pickup_ms(rows: Rows) -> int:
    for k in range(len(rows) - 1, 0, -1):
        if rows[k].kind == StopKind.PICKUP:
            return int(rows[k].time_ms)
    return LONG_AGO_MS


@kernel
def _write(schedules: Schedules, vehicle: int, rows: Rows, free: int) -> int:
    """Return where the pool's free part begins afterwards, or -1 if it is too small."""
    block = schedules.blocks[vehicle]
    if block.start + len(rows) > block.limit:
        if free + len(rows) + _SPARE_ROWS > len(schedules.pool):
            return -1
        block.start, block.limit = free, free + len(rows) + _SPARE_ROWS
        free = block.limit
    block.end = block.start + len(rows)
    for k in range(len(rows)):
        schedules.pool[block.start + k] = rows[k]
    schedules.wake_ms[vehicle] = LONG_AGO_MS
    return free


@inlined
def _are_twins(schedules: Schedules, first: Row, second: Row) -> bool:
    if first.end - first.start != 1 or second.end - second.start != 1:
        return False
    a, b = schedules.pool[first.start], schedules.pool[second.start]
    return bool(
        a.kind == b.kind == StopKind.START
        and (a.node, a.time_ms, a.latest_ms) == (b.node, b.time_ms, b.latest_ms)
        and (a.free_seats, a.free_wheelchairs) == (b.free_seats, b.free_wheelchairs)
    )


@kernel
def _move_all(old_pool: Rows, schedules: Schedules) -> int:
    free = 0
    for vehicle in range(len(schedules.blocks)):
        block = schedules.blocks[vehicle]
        rows = old_pool[block.start : block.end]
        if len(rows):
            block.limit = 0
            free = _write(schedules, vehicle, rows, free)
    return free


@entry
def _find_due(schedules: Schedules, now_ms: int, due: Int64s) -> int:
    count = 0
    for vehicle in range(len(due)):
        if schedules.wake_ms[vehicle] <= now_ms:  # None sleeps past a stop.
            block = schedules.blocks[vehicle]
            if block.end - block.start > 1 and schedules.pool[block.start + 1].time_ms <= now_ms:
                due[count] = vehicle
                count += 1
    return count
