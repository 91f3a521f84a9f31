"""Works out where the rider of one request could board and alight."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import product

import numpy as np

from tripfit.arrays import Int64s
from tripfit.geo import to_xyz_m
from tripfit.messages import Point, Reason, TripRequest
from tripfit.roads.index import Roads
from tripfit.roads.traffic import arrives_at_ms
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks
from tripfit.settings import Settings
from tripfit.times import MS_PER_S
from tripfit_routing.network import Footways
from tripfit_routing.snapping import Nearest
from tripfit_routing.walks.reach import End, Terms, find_places, paths_of

_AT_A_STOP_M = 25.0

Place = tuple[int, int]  # A node of the index, and the walk in ms.


class WalkFinder:
    """Owns one area's footways."""

    def __init__(
        self,
        footways: Footways,
        roads: Roads,
        settings: Settings,
        *,
        served: Int64s,
        stops: list[tuple[int, Point]],
        drive_ms: Callable[[int, int], int],
    ) -> None:
        """Riders may board at the `served` nodes of the map. Each named stop has its node."""
        allowed = np.zeros((2, roads.map_node[-1] + 1), np.bool_)
        self._signs: dict[int, list[Point]] = defaultdict(list)
        for node, sign in stops:
            self._signs[node].append(sign)
        allowed[0, served] = allowed[1, [*self._signs]] = True
        self._paths, self._roads = paths_of(footways, roads, allowed), roads
        self._settings, self._drive_ms = settings, drive_ms
        lines = np.flatnonzero(footways.is_open)
        ends = footways.ends[lines]
        self._nearest = Nearest(footways.lat[ends], footways.lon[ends], lines)

    def load_kernels(self) -> None:
        """Compile or load all that a first request would."""
        nowhere = self._end(Point(0, 0), 0, needs_stop=False)
        terms = Terms(0, needs_stop=False, avoids_steps=False)
        find_places(self._roads, self._paths, nowhere, nowhere, terms)
        self._drive_ms(0, 0)

    def walks(self, request: TripRequest, trip: Trip) -> Walks | Reason | None:
        """Return the choices for a trip from door to door, or None if it is to stay so."""
        limit_s, needs_stop = self._settings.walk_terms(
            request.wheelchairs, request.walk_s, stops_only=request.stops_only
        )
        if not (limit_s or needs_stop):
            return None
        pickups, dropoffs = find_places(
            self._roads,
            self._paths,
            self._end(request.pickup, trip.pickup_node, needs_stop=needs_stop),
            self._end(request.dropoff, trip.dropoff_node, needs_stop=needs_stop),
            Terms(int(limit_s) * MS_PER_S, needs_stop, request.wheelchairs > 0),
        )
        walks = Walks(self._paths.places[: 2 * (pickups + dropoffs)].copy(), pickups)
        return self._led_by_a_pair_in_time(walks, trip) if needs_stop else walks

    def held_to(self, walks: Walks, trip: Trip, node: int) -> Walks:
        """Keep only the pick-ups at one node of the map, unless the rider cannot go by them."""
        places = walks.places.reshape(-1, 2)
        is_kept = self._roads.map_node[places[:, 0]] == node
        pickups = int(is_kept[: walks.pickups].sum())
        is_kept[walks.pickups :] = True
        held = Walks(places[is_kept].ravel(), pickups, is_told=True)
        return walks if isinstance(self._led_by_a_pair_in_time(held, trip), Reason) else held

    def _end(self, point: Point, door: int, *, needs_stop: bool) -> End:
        lat, lon = float(point.lat), float(point.lon)
        line = self._nearest.to(lat, lon, float(self._settings.max_snap_m))
        return lat, lon, line, door, not needs_stop or self._is_at_stop(point, door)

    def _is_at_stop(self, point: Point, door: int) -> bool:
        """To share a stop's node is not enough: the two may lie a block apart."""
        signs = self._signs.get(self._roads.map_node.item(door), ())
        here_m = to_xyz_m(point.lat, point.lon) if signs else ()
        return any(math.dist(here_m, to_xyz_m(it.lat, it.lon)) <= _AT_A_STOP_M for it in signs)

    def _led_by_a_pair_in_time(self, walks: Walks, trip: Trip) -> Walks | Reason:
        """Put first the nearest two places between which a waiting vehicle would be in time."""
        places, count = walks.places.reshape(-1, 2), walks.pickups
        rows, place_of = places.tolist(), self._roads.map_node.item
        must_move = place_of(trip.pickup_node) != place_of(trip.dropoff_node)
        reason = Reason.NO_STOP_WITHIN_WALK
        for p, q in product(range(count), range(count, len(rows))):
            if must_move and place_of(rows[p][0]) == place_of(rows[q][0]):
                continue
            if self._is_in_time(trip, rows[p], rows[q]):
                places[[0, p]], places[[count, q]] = places[[p, 0]], places[[q, count]]
                return walks
            reason = Reason.WINDOW_TOO_SHORT_TO_WALK
        return reason

    def _is_in_time(self, trip: Trip, pickup: Place, dropoff: Place) -> bool:
        (origin, before_ms), (destination, after_ms) = pickup, dropoff
        if (pickup_ms := trip.wished_ms + before_ms) > trip.pickup_by_ms:
            return False
        direct_ms = self._drive_ms(origin, destination)
        dropoff_ms = arrives_at_ms(self._roads.traffic, pickup_ms + trip.boarding_ms, direct_ms)
        return dropoff_ms + after_ms <= trip.dropoff_by_ms
