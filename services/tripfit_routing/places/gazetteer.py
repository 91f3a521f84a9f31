"""An area's names, ready to be asked."""

import math
from collections.abc import Mapping

import numpy as np

from tripfit.geo import to_xyz_m
from tripfit.messages import Point
from tripfit.messages.places import PlaceQuery, Scored
from tripfit.roads.snapshot import Snapshot
from tripfit.roads.street_names import StreetNames
from tripfit_routing.network import RoadNetwork
from tripfit_routing.places.entries import Entry, spot_entries, street_entries, tell_apart
from tripfit_routing.places.localities import Localities, in_full
from tripfit_routing.places.names import IsServed, Names, Spot
from tripfit_routing.places.search import Search
from tripfit_routing.places.streets import edge_names, node_names, pieces_of
from tripfit_routing.snapping import NO_NODE, Nearest

_AT_SPOT_M, _ON_STREET_M = 50.0, 300.0


class Gazetteer:
    """Finds places by their words, and words for a point."""

    def __init__(self, names: Names, network: RoadNetwork, is_served: IsServed) -> None:
        names = in_full(names)
        ways, pieces = names.ways, pieces_of(names.ways)
        self.edge_names = edge_names(network, ways, pieces)
        self._way_names = [it.name for it in ways]
        self._node_names = node_names(network, ways, pieces, _ON_STREET_M)

        towns = Localities([it for it in names.landmarks if it.kind != "quarter"])
        pieces = pieces.where(np.array([it.boardable for it in ways], np.bool_)[pieces.way])
        spots = spot_entries(names.spots, towns, is_served)
        entries = spots.entries + street_entries(ways, pieces, towns, is_served)
        tell_apart(entries, ways, pieces)
        quarters = Localities([it for it in names.landmarks if it.kind == "quarter"])
        lat, lon = np.array([it.lat for it in entries]), np.array([it.lon for it in entries])
        self._search = Search(entries, quarters.at(lat, lon))

        # A town's name stands at some point in it, but is no word for that point.
        regions = {(it.locality, it.lat, it.lon) for it in names.landmarks if it.kind != "mention"}
        is_exact = np.array(
            [(it.name, it.lat, it.lon) not in regions for it in spots.entries], bool
        )
        at = is_exact[spots.entry]
        self._spots = spots.entries
        self._nearest_spot = Nearest(spots.lat[at, None], spots.lon[at, None], spots.entry[at])
        self._piece_way = pieces.way
        self._piece_town = towns.at(pieces.lat[:, 1], pieces.lon[:, 1])
        self._nearest_piece = pieces.nearest(np.arange(len(pieces.way)))

    def at(self, lat: float, lon: float) -> Entry | None:
        """Return the stop, address or named place at a point, or else the point on its street."""
        if (spot := self._nearest_spot.to(lat, lon, _AT_SPOT_M)) != NO_NODE:
            return self._spots[spot]
        if (piece := self._nearest_piece.to(lat, lon, _ON_STREET_M)) != NO_NODE:
            name = self._way_names[self._piece_way.item(piece)]
            return Entry("street", name, lat, lon, self._piece_town[piece])
        return None

    def words_for(self, point: Point, booked: str | None) -> str | None:
        """Return what to call a rider's stop."""
        if booked and not booked.isspace():
            return booked
        return entry.label if (entry := self.at(point.lat, point.lon)) else None

    def answer(self, query: PlaceQuery, area: str) -> list[Scored]:
        """Return the best places for some text, or the one at a point."""
        if isinstance(sought := query.sought, str):
            return [(score, it.shown(area)) for score, it in self._search.best(sought, query.limit)]
        if (entry := self.at(sought.lat, sought.lon)) is None:
            return []
        off_m = math.dist(to_xyz_m(entry.lat, entry.lon), to_xyz_m(sought.lat, sought.lon))
        return [(-_ON_STREET_M if entry.kind == "street" else -off_m, entry.shown(area))]

    def street_names(self, snapshot: Snapshot, stop_at: Mapping[int, Spot]) -> StreetNames:
        """Return the named stop at each node of the index, or else its street."""
        nodes, streets = snapshot.roads.map_node.tolist(), self._node_names
        return StreetNames.of([stop_at[it].name if it in stop_at else streets[it] for it in nodes])
