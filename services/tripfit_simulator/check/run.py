"""A run's rows, joined to each other and to the map, for the rules to look at."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise

from tripfit_routing.network import RoadNetwork
from tripfit_simulator.check.day import Day
from tripfit_simulator.check.drives import measure_drives
from tripfit_simulator.check.places import locate
from tripfit_simulator.check.records import Point, Rejection, Ride, Stop
from tripfit_simulator.check.spells import Spell, spells_of
from tripfit_simulator.check.summary import Summary
from tripfit_simulator.check.traffic import Traffic

_LUCKIEST = 0.333_333  # A third of the average time, rounded down.


class Run:
    """Holds the evidence and judges nothing. The first row with a `request_id` owns that id."""

    def __init__(
        self,
        network: RoadNetwork,
        summary: Summary,
        trips: list[Ride | Rejection],
        stops: list[Stop],
        day: Day,
        *,
        traffic: Traffic,
        named_stops: list[Point],
    ) -> None:
        self.network = network
        self.summary = summary
        self.trips = trips
        self.stops = stops
        self.day = day
        self.traffic = traffic
        self.named_stops = named_stops
        self.trip_by_id = {trip.request_id: trip for trip in reversed(trips)}
        self.nodes = locate(network, stops)
        self.routes: dict[str, list[Stop]] = defaultdict(list)
        self.rides: dict[Ride, list[Stop]] = {
            trip: []
            for trip in trips
            if isinstance(trip, Ride) and self.trip_by_id[trip.request_id] is trip
        }
        for stop in stops:
            self.routes[stop.vehicle_id].append(stop)
            if ride := self.ride_at(stop):
                self.rides[ride].append(stop)
        self.spells: list[Spell] = []  # Of the vehicles that have a roster, as is the next.
        self.off_shift: list[Stop] = []
        for name, route in self.routes.items():
            if (shifts := day.vehicle(name).shifts) is not None:
                spells, outside = spells_of(route, shifts)
                self.spells += spells
                self.off_shift += outside
        self.rests_ms = {
            stop: it.length_ms for spell in self.spells for stop, it in spell.breaks.items() if it
        }
        self.fetches: dict[Stop, Stop] = {}  # From each pick-up that fetches, to its `stranded`.
        if any(stop.kind == "stranded" for stop in stops):
            self._find_fetches()
        self.doors = {  # For those who may walk: the stops of a ride from door to door.
            ride: (self._door(ride, "pickup", nodes[0]), self._door(ride, "dropoff", nodes[1]))
            for ride in self.rides
            if (nodes := ride.door_nodes)
        }
        direct = (self.doors.get(ride, (on, off)) for ride, on, off in self.whole_rides())
        self.drives = measure_drives(network, self.nodes, chain(self.legs(), direct))

    def ride_at(self, stop: Stop) -> Ride | None:
        """Return the accepted request that gets on or off at a stop, if there is one."""
        trip = self.trip_by_id.get(stop.request_id)
        return trip if stop.has_rider and isinstance(trip, Ride) else None

    def legs(self) -> Iterator[tuple[Stop, Stop]]:
        """Yield each pair of successive stops of each vehicle."""
        return chain.from_iterable(map(pairwise, self.routes.values()))

    def own_stops(self, ride: Ride) -> list[Stop]:
        """Return a ride's pick-ups and drop-offs, leaving out any change of vehicle on the way."""
        stops = self.rides[ride]
        return [it for it in stops if it.kind in {"pickup", "dropoff"} and it not in self.fetches]

    def whole_rides(self) -> Iterator[tuple[Ride, Stop, Stop]]:
        """Yield each ride that has just one pick-up and one drop-off, with those two stops."""
        for ride in self.rides:
            match self.own_stops(ride) if ride.served else []:
                case [first, second] if first.kind != second.kind:
                    in_order = first.kind == "pickup"
                    yield (ride, first, second) if in_order else (ride, second, first)

    def direct_ms(self, ride: Ride, pickup: Stop, dropoff: Stop) -> tuple[int, float]:
        """Return the least and the most that the map's time from door to door can be."""
        return self.drives.bounds_ms(*self.doors.get(ride, (pickup, dropoff)))

    def quickest_ms(self, map_ms: float) -> float:
        """Return the least that a drive can take. In traffic, luck may beat the map."""
        return map_ms * self.summary.traffic * _LUCKIEST if self.summary.traffic else map_ms

    def held_ms(self, vehicle_id: str, from_ms: float, to_ms: int) -> float:
        """Return how far the delays reported between two times can have set a vehicle back."""
        delays = self.day.delays(vehicle_id, from_ms, to_ms)
        return sum(self.traffic.grown_delay_ms(ms, at_ms, to_ms) for at_ms, ms in delays)

    def _door(self, ride: Ride, kind: str, node: int) -> Stop:
        lat, lon = self.network.lat, self.network.lon
        is_known = node < len(lat)
        point = (lat.item(node), lon.item(node)) if is_known else (0.0, 0.0)
        names = {"vehicle_id": ride.vehicle_id, "request_id": ride.request_id, "kind": kind}
        door = Stop(line=ride.line, time_ms=0, point=point, node=node, **names)
        self.nodes[door] = (node,) if is_known else ()
        return door

    def _find_fetches(self) -> None:
        for stops in self.rides.values():
            for left in (stop for stop in stops if stop.kind == "stranded"):
                others = [
                    stop
                    for stop in stops
                    if stop.kind == "pickup"
                    and stop.time_ms >= left.time_ms
                    and stop.vehicle_id != left.vehicle_id
                ]
                if others:
                    self.fetches[min(others, key=lambda it: it.time_ms)] = left
