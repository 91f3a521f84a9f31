"""Routing's handler: puts a request on the map."""

import numpy as np

from tripfit.errors import InputError
from tripfit.messages import Reason, RoutedRequest, TripRequest
from tripfit.schedule import Trip
from tripfit.settings import Settings
from tripfit.times import s_to_ms, to_ms
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.network import RoadNetwork
from tripfit_routing.routes import RouteCache
from tripfit_routing.snapping import NO_NODE, Snapper


class Router:
    """Owns one area's index and route cache."""

    def __init__(self, network: RoadNetwork, settings: Settings) -> None:
        self.network = network
        self.snapshot = snapshot_of(network)
        self.routes = RouteCache(self.snapshot.roads)
        self._snapper = Snapper(network)
        self._settings = settings
        self._window_ms = s_to_ms(settings.window_s)
        self._boarding_ms = s_to_ms(settings.boarding_s)
        self._wheelchair_boarding_ms = max(
            s_to_ms(settings.wheelchair_boarding_s), self._boarding_ms
        )

    def snap(self, lat: float, lon: float) -> int:
        """Return the node that serves a point, or NO_NODE if every road is too far."""
        return self._snapper.snap(lat, lon, self._settings.max_snap_m)

    def depot(self, place: tuple[float, float] | None) -> int:
        """Return the node at a depot; without one, the stop nearest the middle of the map."""
        if place is None:
            stops = self.network.edge_from[self.network.boarding_edges]
            if not len(stops):
                stops = np.arange(len(self.network.lat), dtype=np.int32)
            return int(stops[np.linalg.norm(self.snapshot.roads.xyz_m[stops], axis=1).argmin()])
        if (node := self.snap(*place)) == NO_NODE:
            msg = (
                f"The depot {place[0]},{place[1]} is over {self._settings.max_snap_m:g} m from any "
                "usable road. Give LAT,LON of a place on the map, latitude first."
            )
            raise InputError(msg)
        return node

    def on_request(self, request: TripRequest, now_ms: int = 0) -> list[RoutedRequest]:
        """Snap both ends, and add the direct route and the windows that follow from it."""
        wished_ms = known_ms = now_ms if request.pickup_time is None else to_ms(request.pickup_time)
        if request.booked_at is not None and self._settings.live:
            known_ms = to_ms(request.booked_at)
        name = self.snapshot.name
        if (origin := self.snap(request.pickup.lat, request.pickup.lon)) == NO_NODE:
            return [RoutedRequest(request, name, known_ms, Reason.PICKUP_TOO_FAR_FROM_ROAD)]
        if (destination := self.snap(request.dropoff.lat, request.dropoff.lon)) == NO_NODE:
            return [RoutedRequest(request, name, known_ms, Reason.DROPOFF_TOO_FAR_FROM_ROAD)]
        route = self.routes.between(origin, destination)
        boarding_ms = self._wheelchair_boarding_ms if request.wheelchairs else self._boarding_ms
        trip = Trip(
            pickup_node=origin,
            dropoff_node=destination,
            direct_ms=route.time_ms,
            wished_ms=wished_ms,
            pickup_by_ms=wished_ms + self._window_ms,
            dropoff_by_ms=wished_ms + route.time_ms + self._window_ms + boarding_ms,
            boarding_ms=boarding_ms,
            seats=request.passengers,
            wheelchairs=request.wheelchairs,
        )
        return [RoutedRequest(request, name, known_ms, trip, route.length_m)]
