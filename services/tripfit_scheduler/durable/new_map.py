"""Carries stored schedules over to another map, or to other speeds or turn rules."""

import numpy as np
from msgspec.structs import replace

from tripfit.arrays import Rows
from tripfit.geo import to_xyz_m
from tripfit.jit import entry
from tripfit.roads.approaches import ANYWHERE, choose_approach
from tripfit.roads.index import drive_ms, hub_arrays
from tripfit.roads.snapshot import Snapshot
from tripfit.schedules.stops import as_rows
from tripfit.store.vehicles import StoredStop
from tripfit_scheduler.editing import relink

_drive_ms = entry(drive_ms)


class NewMap:
    """Stored nodes mean nothing on it, so it goes by their places."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._roads = snapshot, snapshot.roads
        self._hubs = hub_arrays(snapshot.roads, 1)[0]

    def schedule(self, stops: list[StoredStop], now_ms: int) -> Rows:
        """Put each stop at the nearest place, and drive by this map's times."""
        choices = [self._approaches(it.lat, it.lon) for it in stops]
        if stops[0].node in choices[0]:  # Only the speeds are new, so it still faces that way.
            choices[0] = [stops[0].node]
        nodes = self._quickest_through(choices)
        rows = as_rows(replace(it, node=node) for it, node in zip(stops, nodes, strict=True))
        if len(stops) > 1:  # A vehicle that is still waiting may set off sooner than it meant to.
            relink(self._roads, rows, min(stops[1].sets_off_ms, now_ms), self._hubs)
        return rows

    def node(self, lat: float, lon: float) -> int:
        """Return the node for a place where a vehicle may face any way."""
        nearest = self._approaches(lat, lon)[0]
        return choose_approach(self._roads, ANYWHERE, nearest, ANYWHERE, self._hubs)

    def _approaches(self, lat: float, lon: float) -> list[int]:
        # The index's places are shifted by a constant, which any one node tells.
        snapshot, xyz_m, map_node = self._snapshot, self._roads.xyz_m, self._roads.map_node
        shift_m = to_xyz_m(snapshot.lat[0], snapshot.lon[0]) - xyz_m[0]
        apart_m = xyz_m - (to_xyz_m(lat, lon) - shift_m)
        nearest = map_node[np.einsum("ij,ij->i", apart_m, apart_m).argmin()]
        return list(range(*np.searchsorted(map_node, [nearest, nearest + 1]).tolist()))

    def _quickest_through(self, choices: list[list[int]]) -> list[int]:
        """Take one node of each choice, so that there is least to drive."""
        tours = [(0, [node]) for node in choices[0]]
        for choice in choices[1:]:
            tours = [min(self._extended(tour, node) for tour in tours) for node in choice]
        return min(tours)[1]

    def _extended(self, tour: tuple[int, list[int]], node: int) -> tuple[int, list[int]]:
        time_ms, nodes = tour
        return time_ms + _drive_ms(self._roads, nodes[-1], node, self._hubs), [*nodes, node]
