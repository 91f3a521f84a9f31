"""Gives VROOM the bookings of a run, all at once, with the same rules and drive times."""

import time
from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.cases import Case
from tripfit.settings import Settings
from tripfit.times import DAY_MS, HOUR_MS, s_to_ms
from tripfit_routing.network import RoadNetwork
from tripfit_routing.router import Router

_UNIT_MS = 100  # VROOM counts in whole units. Seconds would round too much.
_EXPLORATION = 5  # The most that it offers.


class Plan(NamedTuple):
    """What a dispatcher made of some bookings."""

    served: int
    driving_h: float
    cpu_s: float


def solve(case: Case, settings: Settings) -> Plan:
    """Plan open routes from the depot, on one thread. The table of drives is not timed."""
    import vroom  # Only this needs the extra `bench`

    def step(place: int, from_ms: float, by_ms: float, service_ms: int) -> vroom.ShipmentStep:
        window = vroom.TimeWindow(round(from_ms / _UNIT_MS), round(by_ms / _UNIT_MS))
        service = service_ms // _UNIT_MS
        return vroom.ShipmentStep(place, place, default_service=service, time_windows=[window])

    trips = case.trips
    ends = np.column_stack(
        [trips.pickup_lat, trips.pickup_lon, trips.dropoff_lat, trips.dropoff_lon]
    )
    table_ms = drives_ms(case.network, [case.fleet.depot, *ends.reshape(-1, 2).tolist()])
    problem = vroom.Input()
    problem.set_durations_matrix("car", np.rint(table_ms / _UNIT_MS).astype(np.uint32))
    for number in range(case.fleet.vehicles):
        problem.add_vehicle(vroom.Vehicle(number, start=0, capacity=[case.fleet.capacity]))
    window_ms, boarding_ms = s_to_ms(settings.window_s), settings.boarding_ms(0)
    for k, wished_ms in enumerate(trips.pickup_ms - trips.pickup_ms.min() + DAY_MS):
        pickup, dropoff = 2 * k + 1, 2 * k + 2
        by_ms = wished_ms + boarding_ms + table_ms[pickup, dropoff] + window_ms
        problem.add_shipment(
            step(pickup, wished_ms, wished_ms + window_ms, boarding_ms),
            step(dropoff, wished_ms, by_ms, 0),
            amount=vroom.Amount([int(trips.passengers[k])]),
        )
    began_s = time.process_time()
    summary = problem.solve(exploration_level=_EXPLORATION, nb_threads=1).summary
    took_s = time.process_time() - began_s
    return Plan(len(trips) - summary.unassigned // 2, summary.duration * _UNIT_MS / HOUR_MS, took_s)


def drives_ms(network: RoadNetwork, places: Sequence[Sequence[float]]) -> np.ndarray:
    """Return the quickest times between latitudes and longitudes, without tripfit's index."""
    nodes = list(starmap(Router(network, Settings()).snap, places))
    shape = (len(network.lat),) * 2
    graph = csr_array((network.edge_ms, (network.edge_from, network.edge_to)), shape)
    return dijkstra(graph, indices=nodes)[:, nodes]
