"""Makes one entry of each street, address, stop and named place that a van can serve."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from scipy.spatial import KDTree

from tripfit.arrays import Floats, Int64s
from tripfit.geo import to_xyz_m
from tripfit.messages import MOST_NAME_CHARS
from tripfit.messages.places import NamedPlace, PlaceKind
from tripfit.spelling import plain_words
from tripfit_routing.places.localities import Localities
from tripfit_routing.places.names import IsServed, Spot, Way
from tripfit_routing.places.namesakes import clusters, members, numbered
from tripfit_routing.places.streets import Pieces

_SAME_SPOT_M, _SAME_STREET_M = 150.0, 400.0
_LONG_STREET_M = 2500.0  # A longer one has an entry in each town that it runs through.
_NEIGHBOURS, _NEIGHBOUR_M = 48, 1000.0
_PRECEDENCE: tuple[PlaceKind, ...] = ("stop", "place", "address")


class Entry(Struct, gc=False):
    """What can be found."""

    kind: PlaceKind
    name: str
    lat: float
    lon: float
    locality: str
    aliases: str = ""
    category: str = ""
    near: str = ""

    @property
    def label(self) -> str:
        """The name with what tells it apart, on one line."""
        text = f"{self.name} ({self.near})" if self.near else self.name
        if self.locality not in self.name.replace(", ", ",").split(",") and self.locality:
            text = f"{text}, {self.locality}"
        return text[:MOST_NAME_CHARS]

    def shown(self, area: str) -> NamedPlace:
        """Return what a caller is told."""
        details = (it or None for it in (self.locality, self.near, self.category))
        return NamedPlace(self.name, self.kind, self.lat, self.lon, self.label, area, *details)


class Spots(NamedTuple):
    """Entries, and each point that they were made of, with its entry."""

    entries: list[Entry]
    lat: Floats
    lon: Floats
    entry: Int64s


def spot_entries(spots: list[Spot], towns: Localities, is_served: IsServed) -> Spots:
    """Merge what has one name in one place, such as a stop's two platforms, or a shop's house."""
    spots = [it for it in spots if is_served(it.lat, it.lon)]
    spots.sort(key=lambda it: (_PRECEDENCE.index(it.kind), not it.address))
    lat, lon = np.array([it.lat for it in spots]), np.array([it.lon for it in spots])
    name = numbered((it.kind == "address", *plain_words(it.name)) for it in spots)
    _, firsts, cluster = np.unique(
        clusters(name, lat, lon, _SAME_SPOT_M), return_index=True, return_inverse=True
    )
    kept = np.sort(firsts)
    entry = np.searchsorted(kept, firsts[cluster])
    entries = [
        Entry(it.kind, it.name, it.lat, it.lon, it.locality or town, "", it.category, it.address)
        for it, town in zip((spots[k] for k in kept), towns.at(lat[kept], lon[kept]), strict=True)
    ]
    for spot, number in zip(spots, entry.tolist(), strict=True):
        if spot.aliases not in entries[number].aliases:
            entries[number].aliases += f" {spot.aliases}"
    return Spots(entries, lat, lon, entry)


def street_entries(
    ways: list[Way], pieces: Pieces, towns: Localities, is_served: IsServed
) -> list[Entry]:
    """Join ways into streets, each placed on itself, as near its middle as a van can come."""
    lat, lon, entries = pieces.lat[:, 1].round(7), pieces.lon[:, 1].round(7), []
    xyz_m, town = to_xyz_m(lat, lon), towns.at(lat, lon)
    for street in _streets(ways, pieces, numbered(town)):
        off_middle = np.square(xyz_m[street] - xyz_m[street].mean(axis=0)).sum(axis=1)
        served = (k for k in street[off_middle.argsort()] if is_served(lat.item(k), lon.item(k)))
        if (k := next(served, None)) is not None:
            aliases = " ".join({ways[it].aliases: None for it in pieces.way[street].tolist()})
            name = ways[pieces.way[k]].name
            entries.append(Entry("street", name, lat.item(k), lon.item(k), town[k], aliases))
    return entries


def _streets(ways: list[Way], pieces: Pieces, town: Int64s) -> Iterator[Int64s]:
    words = {name: tuple(plain_words(name)) for name in {it.name for it in ways}}
    name = numbered(words[it.name] for it in ways)[pieces.way]
    for street in members(clusters(name, pieces.lat[:, 1], pieces.lon[:, 1], _SAME_STREET_M)):
        if pieces.length_m[street].sum() > _LONG_STREET_M:
            yield from (street[part] for part in members(town[street]))
        else:
            yield street


def tell_apart(entries: list[Entry], ways: list[Way], pieces: Pieces) -> None:
    """Give entries that would have the same label the name of another street nearby."""
    labels = [it.label for it in entries]
    counts = Counter(labels)
    alike = [it for it, label in zip(entries, labels, strict=True) if counts[label] > 1]
    if not (alike and len(pieces.way)):
        return
    tree = KDTree(to_xyz_m(pieces.lat[:, 1], pieces.lon[:, 1]))
    for entry in alike:
        at_m = to_xyz_m(entry.lat, entry.lon)
        found = np.asarray(tree.query(at_m, _NEIGHBOURS, distance_upper_bound=_NEIGHBOUR_M)[1])
        names = (ways[it].name for it in pieces.way[found[found < tree.n]])
        entry.near = next((it for it in names if not entry.name.startswith(it)), entry.near)
