"""Guesses which town a point is in. An extract seldom holds a whole boundary."""

from typing import TypeVar

import numpy as np
from msgspec.structs import replace
from scipy.spatial import KDTree

from tripfit.arrays import Floats
from tripfit.geo import to_xyz_m
from tripfit_routing.places.names import Landmark, Names, Spot

T = TypeVar("T", Spot, Landmark)


class Localities:
    """Chooses the landmark that is nearest for its reach, so a town outweighs a hamlet."""

    def __init__(self, landmarks: list[Landmark]) -> None:
        self._names = np.array([*(it.locality for it in landmarks), ""], object)
        xyz_m = to_xyz_m([it.lat for it in landmarks], [it.lon for it in landmarks])
        reach_m = np.array([it.reach_m for it in landmarks])
        groups = {float(it): np.flatnonzero(reach_m == it) for it in np.unique(reach_m)}
        self._trees = [(it, rows, KDTree(xyz_m[rows])) for it, rows in groups.items()]

    def at(self, lat: Floats, lon: Floats) -> list[str]:
        """Return the locality of each point, or "" if nothing reaches it."""
        xyz_m, best, least = to_xyz_m(lat, lon), np.full(len(lat), -1), np.ones(len(lat))
        for reach_m, rows, tree in self._trees:
            distance_m, nearest = map(np.asarray, tree.query(xyz_m, distance_upper_bound=reach_m))
            is_better = distance_m / reach_m < least
            best[is_better] = rows[nearest[is_better]]
            least[is_better] = distance_m[is_better] / reach_m
        return list(self._names[best])


def in_full(names: Names) -> Names:
    """Let one town have one name, where its houses say "Krems" for Krems an der Donau."""
    towns = Localities([it for it in names.landmarks if it.kind == "settlement"])

    def spelt_out(items: list[T]) -> list[T]:
        around = towns.at(np.array([it.lat for it in items]), np.array([it.lon for it in items]))
        return [
            replace(it, locality=town) if town.startswith(f"{it.locality} ") else it
            for it, town in zip(items, around, strict=True)
        ]

    return Names(spelt_out(names.spots), names.ways, spelt_out(names.landmarks))
