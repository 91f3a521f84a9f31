"""A run's rows, joined to each other and to the map, for the rules to look at."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import numpy as np

from tripfit_routing.network import RoadNetwork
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
    ) -> None:
        self.network = network
        self.summary = summary
        self.trips = trips
        self.stops = stops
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
        direct = ((pickup, dropoff) for _, pickup, dropoff in self.whole_rides())
        self._drive_ms = self._measure(chain(self.legs(), direct))

    def ride_at(self, stop: Stop) -> Ride | None:
        """Return the served request that gets on or off at a stop, if there is one."""
        trip = self.trip_by_id.get(stop.request_id)
        return trip if stop.has_rider and isinstance(trip, Ride) else None

    def legs(self) -> Iterator[tuple[Stop, Stop]]:
        """Yield each pair of successive stops of each vehicle."""
        return chain.from_iterable(map(pairwise, self.routes.values()))

    def whole_rides(self) -> Iterator[tuple[Ride, Stop, Stop]]:
        """Yield each ride that has just one pick-up and one drop-off, with those two stops."""
        for ride, stops in self.rides.items():
            match stops:
                case [first, second] if first.kind != second.kind:
                    in_order = first.kind == "pickup"
                    yield (ride, first, second) if in_order else (ride, second, first)

    def drive_ms(self, origin: Stop, target: Stop) -> tuple[int, float]:
        """Return the least and the most that the quickest time of a leg or a ride can be.

        They differ only if a stop's node is in doubt, and a rule then takes the kinder one.
        """
        times = [self._drive_ms[pair] for pair in self._pairs(origin, target)]
        return (min(times), max(times)) if times else (0, math.inf)

    def _pairs(self, origin: Stop, target: Stop) -> list[int]:
        size = len(self.network.lat)
        return [a * size + b for a in self.nodes[origin] for b in self.nodes[target]]

    def _measure(self, drives: Iterable[tuple[Stop, Stop]]) -> dict[int, int]:
        pairs = sorted({pair for drive in drives for pair in self._pairs(*drive)})
        sources, targets = np.divmod(np.array(pairs, np.int64), len(self.network.lat))
        return dict(zip(pairs, quickest_ms(self.network, sources, targets).tolist(), strict=True))
