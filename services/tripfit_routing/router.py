"""Routing's handler: puts a request on the map."""

import warnings
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from msgspec import structs

from tripfit.errors import InputError, InputWarning
from tripfit.messages import Message, Point, Reason, RoutedRequest, TripRequest
from tripfit.messages.commands import Command, Refusal, Report, RoutedCommand
from tripfit.roads.traffic import arrives_at_ms, sets_off_at_ms
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks
from tripfit.settings import Settings
from tripfit.times import LONG_AGO_MS, to_ms
from tripfit.windows import Windows
from tripfit_routing.indexing import snapshot_of
from tripfit_routing.locating import Locator
from tripfit_routing.maps.footways import along_roads
from tripfit_routing.network import RoadNetwork
from tripfit_routing.places.loading import served_stops
from tripfit_routing.places.names import Spot
from tripfit_routing.route_cache import RouteCache
from tripfit_routing.snapping import NO_NODE, Snapper
from tripfit_routing.walks.finder import WalkFinder

if TYPE_CHECKING:
    from tripfit.areas.coverage import Coverage
    from tripfit_routing.places.gazetteer import Gazetteer

M = TypeVar("M", bound=Message)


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
        network = _by_the_clock_of_requests(network, local_times=local_times)
        self.network = network
        self.snapshot = snapshot_of(network)
        self.routes = RouteCache(self.snapshot.roads)
        self.windows = Windows(
            settings, self.snapshot.roads.traffic, coverage, local_times=local_times
        )
        self.places: Gazetteer | None = None  # Only a running service has names.
        self._snapper = Snapper(network)
        self._settings, self._coverage = settings, coverage
        zone = network.week and network.week.timezone
        self._zone = ZoneInfo(zone) if zone else None
        self.stops = served_stops(Path(settings.stops), self.serves) if settings.stops else []
        self.stop_at = self._stops_by_node()
        self.walk_finder = self._walk_finder() if settings.has_walks else None

    def _stops_by_node(self) -> dict[int, Spot]:
        """Return the named stop at each node of the map that has one; of several, the first."""
        return {self.snap(it.lat, it.lon): it for it in reversed(self.stops)}

    def _walk_finder(self) -> WalkFinder:
        network, served = self.network, self.network.stops()
        if self._coverage:
            served = served[self._coverage.contains_each(network.lat[served], network.lon[served])]
        return WalkFinder(
            network.footways or along_roads(network),
            self.snapshot.roads,
            self._settings,
            served=served,
            stops=[(self.snap(it.lat, it.lon), Point(it.lat, it.lon)) for it in self.stops],
            drive_ms=self.routes.drive_ms,
        )

    def load_kernels(self) -> None:
        """Compile or load all that a first request or command would."""
        self.snap(0.0, 0.0)
        self.routes.direct(0, 0)
        self.routes.forget_drives()
        self.routes.easiest_approach(0)
        for kernel in (arrives_at_ms, sets_off_at_ms):
            kernel(self.snapshot.roads.traffic, 0, 0)
        if self.walk_finder:
            self.walk_finder.load_kernels()

    def load_position_kernels(self) -> None:
        """Build and compile what a first reported position would."""
        self._locator.locate(0.0, 0.0, None, 0.0)

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.network, self.snapshot.roads, self._snapper.node_at)

    def snap(self, lat: float, lon: float) -> int:
        """Return the map's node that serves a rider, or NO_NODE if every road is too far."""
        return self._snapper.snap_rider(lat, lon, self._settings.max_snap_m)

    def serves(self, lat: float, lon: float) -> bool:
        """Tell whether a ride may begin or end at a point."""
        is_covered = self._coverage is None or self._coverage.contains(lat, lon)
        return is_covered and self.snap(lat, lon) != NO_NODE

    def _snap_vehicle(self, lat: float, lon: float) -> int:
        return self._snapper.snap(lat, lon, self._settings.max_snap_m)

    def depot(self, place: tuple[float, float] | None) -> int:
        """Return the node at a depot; without one, the served stop nearest the map's middle."""
        if place is None:
            stops = self.network.edge_from[self.network.boarding_edges]
            if not len(stops):
                stops = np.arange(len(self.network.lat), dtype=np.int32)
            roads = self.snapshot.roads
            xyz_m = roads.xyz_m[np.searchsorted(roads.map_node, stops)]
            stops = stops[np.linalg.norm(xyz_m, axis=1).argsort(kind="stable")]
            lat, lon, coverage = self.network.lat, self.network.lon, self._coverage
            inside = (it for it in stops if not coverage or coverage.contains(lat[it], lon[it]))
            return self.routes.easiest_approach(int(next(inside, stops[0])))
        if (node := self._snap_vehicle(*place)) == NO_NODE:
            msg = (
                f"The depot {place[0]},{place[1]} is over {self._settings.max_snap_m:g} m from any "
                "usable road. Give LAT,LON of a place on the map, latitude first."
            )
            raise InputError(msg)
        return self.routes.easiest_approach(node)

    def on_request(self, request: TripRequest, now_ms: int = 0) -> list[RoutedRequest]:
        """Snap both ends, and add their names, the direct drive and the windows that follow."""
        as_sent, request = request, self._zoned(request) if self._zone else request
        asked_ms = known_ms = now_ms if request.pickup_time is None else to_ms(request.pickup_time)
        trip = self._trip(request, asked_ms)
        if request.quote:
            known_ms = LONG_AGO_MS  # It moves no clock.
        elif request.booked_at is not None and self._settings.live:
            known_ms = to_ms(request.booked_at)
        elif request.arrive_by and isinstance(trip, Trip) and not self._settings.live:
            known_ms = trip.wished_ms
        leeway = walks = None
        if (self.walk_finder or request.stops_only) and isinstance(trip, Trip):
            trip, walks = self._with_walks(request, trip)
        if self._settings.on_time_pct and isinstance(trip, Trip):
            leeway = self.windows.leeway(request, trip, asked_ms)
        pickup_name, dropoff_name = request.pickup_name, request.dropoff_name
        if self.places and not request.quote:
            pickup_name = self.places.words_for(request.pickup, pickup_name)
            dropoff_name = self.places.words_for(request.dropoff, dropoff_name)
        names = pickup_name, dropoff_name
        return [RoutedRequest(as_sent, self.snapshot.name, known_ms, trip, leeway, *names, walks)]

    def on_command(self, command: Command, command_id: str, depot: int) -> RoutedCommand:
        """Snap the places that a command names. A vehicle with no start begins at `depot`."""
        nodes, refusal, spots = {"start": depot}, None, b""
        command = self._zoned(command) if self._zone else command
        fields = structs.asdict(command)
        if roster := fields.get("roster"):
            fields |= roster.places()
        for name, place in fields.items():
            if isinstance(place, Point):
                if isinstance(command, Report) and command.kind == "position":
                    node, spots = self._locator.locate(
                        place.lat, place.lon, command.accuracy_m, self._settings.max_snap_m
                    )
                else:
                    node = self._snap_vehicle(place.lat, place.lon)
                if node != NO_NODE:
                    nodes[name] = self.routes.easiest_approach(node)
                else:
                    detail = (
                        f"{name} is {place.lat},{place.lon}, too far from any usable road. "
                        "Give a place on the map."
                    )
                    refusal = Refusal("invalid", detail)
        return RoutedCommand(command_id, command, self.snapshot.name, nodes, refusal, spots=spots)

    def _with_walks(self, request: TripRequest, trip: Trip) -> tuple[Trip | Reason, Walks | None]:
        finder = self.walk_finder
        found = finder.walks(request, trip) if finder else Reason.NO_STOP_WITHIN_WALK
        return (found, None) if isinstance(found, Reason) else (trip, found)

    def _zoned(self, message: M) -> M:
        """Read a time with no zone, which a replay may send, by the clock that speeds go by."""
        times = {
            name: time.replace(tzinfo=self._zone)
            for name, time in structs.asdict(message).items()
            if isinstance(time, datetime) and time.tzinfo is None
        }
        return structs.replace(message, **times)

    def _trip(self, request: TripRequest, asked_ms: int) -> Trip | Reason:
        pickup, dropoff, coverage = request.pickup, request.dropoff, self._coverage
        if coverage and not all(coverage.contains(it.lat, it.lon) for it in (pickup, dropoff)):
            return Reason.OUTSIDE_SERVICE_AREA
        snap, within_m = self._snapper.snap_rider, self._settings.max_snap_m
        if (origin := snap(pickup.lat, pickup.lon, within_m)) == NO_NODE:
            return Reason.PICKUP_TOO_FAR_FROM_ROAD
        if (destination := snap(dropoff.lat, dropoff.lon, within_m)) == NO_NODE:
            return Reason.DROPOFF_TOO_FAR_FROM_ROAD
        origin, destination, direct_ms = self.routes.direct(origin, destination)
        trip = self.windows.trip(request, origin, destination, direct_ms, asked_ms)
        if request.max_ride_s is not None and not self.windows.keeps_limit(trip):
            return Reason.RIDE_LIMIT_TOO_SHORT
        if coverage and not self.windows.is_open(request, trip.wished_ms):
            return Reason.OUTSIDE_OPENING_HOURS
        return trip


def _by_the_clock_of_requests(network: RoadNetwork, *, local_times: bool) -> RoadNetwork:
    if (week := network.week) is None:
        return network
    if local_times:
        return replace(network, week=replace(week, timezone=None))
    if week.timezone is None and min(week.speeds) < 1:
        text = (
            f"{week.file} has no timezone, so where a time has a zone, its hour is taken in UTC. "
            'Give the file one, such as "America/New_York".'
        )
        warnings.warn(text, InputWarning, stacklevel=3)
    return network
