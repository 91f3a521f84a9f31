"""Notices where the far-off plan has changed, whatever has changed it."""

import struct
from itertools import starmap
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Int64s, Rows
from tripfit.jit import entry
from tripfit.roads.approaches import approaches
from tripfit.roads.index import Roads
from tripfit.schedules.stops import StopKind
from tripfit_scheduler.state import FleetState


class Spot(NamedTuple):
    """A pick-up or a shift's start, around which the plan is worth another look."""

    time_ms: int
    booking: int
    node: int
    wheelchairs: int


_PACKED = struct.Struct("=" + "q" * len(Spot._fields))


class Lookout:
    """Compares each changed schedule with what it last saw of it. At first, all is new."""

    def __init__(self, state: FleetState) -> None:
        self._state, self._version = state, -1
        self._seen: dict[int, bytes] = {}

    def changes(self, from_ms: int) -> list[Spot]:
        """Return the spots that have come or gone, but not those that have changed vehicles."""
        state, odd = self._state, set[Spot]()
        if self._version == state.version:
            return []
        found = np.empty((state.fleet.longest, len(Spot._fields)), np.int64)
        for vehicle in state.changed_since(self._version).tolist():
            count = _list_spots(state.roads, state.fleet.rows(vehicle), from_ms, found)
            if (new := found[:count].tobytes()) != (old := self._seen.get(vehicle, b"")):
                odd ^= _unpacked(old) ^ _unpacked(new)
                self._seen[vehicle] = new
        self._version = state.version
        return sorted(it for it in odd if it.time_ms >= from_ms)


def _unpacked(spots: bytes) -> set[Spot]:
    return set(starmap(Spot, _PACKED.iter_unpack(spots)))


@entry
def _list_spots(roads: Roads, rows: Rows, from_ms: int, found: Int64s) -> int:
    count = 0
    for stop in rows[1:]:
        if stop.kind in (StopKind.PICKUP, StopKind.SHIFT_START) and stop.earliest_ms >= from_ms:
            spot = found[count]
            spot[0], spot[1] = stop.earliest_ms, stop.booking
            spot[2], spot[3] = approaches(roads, int(stop.node))[0], stop.wheelchairs
            count += 1
    return count
