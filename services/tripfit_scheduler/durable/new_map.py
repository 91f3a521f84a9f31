"""Carries stored schedules over to another map, or to other speeds or turn rules."""

from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from tripfit.arrays import Rows
from tripfit.geo import to_xyz_m
from tripfit.jit import entry
from tripfit.roads.approaches import ANYWHERE, choose_approach
from tripfit.roads.index import drive_ms, hub_arrays
from tripfit.roads.snapshot import Snapshot
from tripfit.roads.traffic import arrives_at_ms
from tripfit.schedules.stops import as_rows
from tripfit.store.vehicles import StoredStop
from tripfit_scheduler.editing import relink

_drive_ms = entry(drive_ms)


class _Tour(NamedTuple):
    """One way to face at each stop so far. The least is the best."""

    late_ms: int
    leaves_ms: int
    driving_ms: int
    nodes: list[int]


class NewMap:
    """Stored nodes mean nothing on it, so it goes by their places."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._roads = snapshot, snapshot.roads
        self._hubs = hub_arrays(snapshot.roads, 1)[0]
        self._approaches = cache(self._find_approaches)  # A roster has few places, many times over.

    def schedule(self, stops: list[StoredStop], now_ms: int) -> Rows:
        """Put each stop at the nearest place, facing so as to keep promises, and time it anew."""
        here, *ahead = stops
        starts = self._approaches(here.lat, here.lon)
        if here.node in starts:  # Only the speeds are new, so it still faces that way.
            starts = [here.node]
        # A vehicle that is still waiting may set off sooner than it meant to.
        from_ms = min([now_ms, *(it.sets_off_ms for it in ahead[:1])])
        tours = [_Tour(0, max(here.time_ms + here.dwell_ms, from_ms), 0, [it]) for it in starts]
        for stop in ahead:
            tours = [
                min(self._extended(tour, stop, node) for tour in tours)
                for node in self._approaches(stop.lat, stop.lon)
            ]
        nodes = min(tours).nodes
        rows = as_rows(replace(it, node=node) for it, node in zip(stops, nodes, strict=True))
        relink(self._roads, rows, from_ms, self._hubs)
        return rows

    def node(self, lat: float, lon: float) -> int:
        """Return the node for a place where a vehicle may face any way."""
        nearest = self._approaches(lat, lon)[0]
        return choose_approach(self._roads, ANYWHERE, nearest, ANYWHERE, self._hubs)

    def _find_approaches(self, lat: float, lon: float) -> list[int]:
        # The index's places are shifted by a constant, which any one node tells.
        snapshot, xyz_m, map_node = self._snapshot, self._roads.xyz_m, self._roads.map_node
        shift_m = to_xyz_m(snapshot.lat[0], snapshot.lon[0]) - xyz_m[0]
        apart_m = xyz_m - (to_xyz_m(lat, lon) - shift_m)
        nearest = map_node[np.einsum("ij,ij->i", apart_m, apart_m).argmin()]
        return list(range(*np.searchsorted(map_node, [nearest, nearest + 1]).tolist()))

    def _extended(self, tour: _Tour, stop: StoredStop, node: int) -> _Tour:
        leg_ms = _drive_ms(self._roads, tour.nodes[-1], node, self._hubs)
        at_ms = max(arrives_at_ms(self._roads.traffic, tour.leaves_ms, leg_ms), stop.earliest_ms)
        late_ms = tour.late_ms + max(at_ms - stop.latest_ms, 0)
        return _Tour(late_ms, at_ms + stop.dwell_ms, tour.driving_ms + leg_ms, [*tour.nodes, node])
