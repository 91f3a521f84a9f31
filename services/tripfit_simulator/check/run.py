"""A run's rows, joined to each other and to the map, for the rules to look at."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import numpy as np

from tripfit_routing.network import RoadNetwork
from tripfit_simulator.check.day import Day
from tripfit_simulator.check.paths import quickest_ms
from tripfit_simulator.check.places import locate
from tripfit_simulator.check.records import Rejection, Ride, Stop
from tripfit_simulator.check.summary import Summary


class Run:
    """Holds the evidence and judges nothing. The first row with a `request_id` owns that id."""

    def __init__(
        self,
        network: RoadNetwork,
        summary: Summary,
        trips: list[Ride | Rejection],
        stops: list[Stop],
        day: Day,
    ) -> None:
        self.network = network
        self.summary = summary
        self.trips = trips
        self.stops = stops
        self.day = day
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
        self.fetches: dict[Stop, Stop] = {}  # From each pick-up that fetches, to its `stranded`.
        if any(stop.kind == "stranded" for stop in stops):
            self._find_fetches()
        direct = ((pickup, dropoff) for _, pickup, dropoff in self.whole_rides())
        self._drive_ms = self._measure(chain(self.legs(), direct))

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

    def drive_ms(self, origin: Stop, target: Stop) -> tuple[int, float]:
        """Return the least and the most that the quickest time of a leg or a ride can be.

        They differ only if a stop's node is in doubt, and a rule then takes the kinder one.
        """
        times = [self._drive_ms[pair] for pair in self._pairs(origin, target)]
        return (min(times), max(times)) if times else (0, math.inf)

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

    def _pairs(self, origin: Stop, target: Stop) -> list[int]:
        size = len(self.network.lat)
        return [a * size + b for a in self.nodes[origin] for b in self.nodes[target]]

    def _measure(self, drives: Iterable[tuple[Stop, Stop]]) -> dict[int, int]:
        pairs = sorted({pair for drive in drives for pair in self._pairs(*drive)})
        sources, targets = np.divmod(np.array(pairs, np.int64), len(self.network.lat))
        return dict(zip(pairs, quickest_ms(self.network, sources, targets).tolist(), strict=True))
