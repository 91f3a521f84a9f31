"""Routing's handler: puts a request on the map."""

from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import asdict

from tripfit.errors import InputError
from tripfit.messages import Point, Reason, RoutedRequest, TripRequest
from tripfit.messages.commands import Command, Refusal, RoutedCommand
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import LONG_AGO_MS, to_ms
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.network import RoadNetwork
from tripfit_routing.route_cache import RouteCache
from tripfit_routing.snapping import NO_NODE, Snapper
from tripfit_routing.windows import Windows

if TYPE_CHECKING:
    from tripfit.areas.coverage import Coverage


class Router:
    """Owns one area's index and route cache."""

    def __init__(
        self,
        network: RoadNetwork,
        settings: Settings,
        coverage: "Coverage | None" = None,
        *,
        local_times: bool = False,
    ) -> None:
        """`local_times` says that all times are the local clock's, held as if UTC."""
        if coverage:
            coverage.check_on_map(network.lat, network.lon)
        self.network = network
        self.snapshot = snapshot_of(network)
        self.routes = RouteCache(self.snapshot.roads)
        self.windows = Windows(settings, coverage, local_times=local_times)
        self._snapper = Snapper(network)
        self._settings, self._coverage = settings, coverage

    def snap(self, lat: float, lon: float) -> int:
        """Return the node that serves a point, or NO_NODE if every road is too far."""
        return self._snapper.snap(lat, lon, self._settings.max_snap_m)

    def depot(self, place: tuple[float, float] | None) -> int:
        """Return the node at a depot; without one, the served stop nearest the map's middle."""
        if place is None:
            stops = self.network.edge_from[self.network.boarding_edges]
            if not len(stops):
                stops = np.arange(len(self.network.lat), dtype=np.int32)
            stops = stops[
                np.linalg.norm(self.snapshot.roads.xyz_m[stops], axis=1).argsort(kind="stable")
            ]
            lat, lon, coverage = self.network.lat, self.network.lon, self._coverage
            inside = (it for it in stops if not coverage or coverage.contains(lat[it], lon[it]))
            return int(next(inside, stops[0]))
        if (node := self.snap(*place)) == NO_NODE:
            msg = (
                f"The depot {place[0]},{place[1]} is over {self._settings.max_snap_m:g} m from any "
                "usable road. Give LAT,LON of a place on the map, latitude first."
            )
            raise InputError(msg)
        return node

    def on_request(self, request: TripRequest, now_ms: int = 0) -> list[RoutedRequest]:
        """Snap both ends, and add the direct drive and the windows that follow from it."""
        asked_ms = known_ms = now_ms if request.pickup_time is None else to_ms(request.pickup_time)
        trip = self._trip(request, asked_ms)
        if request.quote:
            known_ms = LONG_AGO_MS  # It moves no clock.
        elif request.booked_at is not None and self._settings.live:
            known_ms = to_ms(request.booked_at)
        elif request.arrive_by and isinstance(trip, Trip) and not self._settings.live:
            known_ms = trip.wished_ms
        return [RoutedRequest(request, self.snapshot.name, known_ms, trip)]

    def on_command(self, command: Command, command_id: str, depot: int) -> RoutedCommand:
        """Snap the places that a command names. A vehicle with no start begins at `depot`."""
        nodes, refusal = {"start": depot}, None
        for name, place in asdict(command).items():
            if isinstance(place, Point):
                nodes[name] = self.snap(place.lat, place.lon)
                if nodes[name] == NO_NODE:
                    detail = (
                        f"{name} is {place.lat},{place.lon}, too far from any usable road. "
                        "Give a place on the map."
                    )
                    refusal = Refusal("invalid", detail)
        return RoutedCommand(command_id, command, self.snapshot.name, nodes, refusal)

    def _trip(self, request: TripRequest, asked_ms: int) -> Trip | Reason:
        pickup, dropoff, coverage = request.pickup, request.dropoff, self._coverage
        if coverage and not all(coverage.contains(it.lat, it.lon) for it in (pickup, dropoff)):
            return Reason.OUTSIDE_SERVICE_AREA
        if (origin := self.snap(pickup.lat, pickup.lon)) == NO_NODE:
            return Reason.PICKUP_TOO_FAR_FROM_ROAD
        if (destination := self.snap(dropoff.lat, dropoff.lon)) == NO_NODE:
            return Reason.DROPOFF_TOO_FAR_FROM_ROAD
        direct_ms = self.routes.time_ms(origin, destination)
        trip = self.windows.trip(request, origin, destination, direct_ms, asked_ms)
        if trip.max_ride_ms < trip.direct_ms:
            return Reason.RIDE_LIMIT_TOO_SHORT
        if coverage and not self.windows.is_open(request, trip.wished_ms):
            return Reason.OUTSIDE_OPENING_HOURS
        return trip
