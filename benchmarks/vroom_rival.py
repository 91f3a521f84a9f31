"""Gives VROOM the bookings of a run, all at once, with the same rules and drive times."""

import time
from typing import NamedTuple

import numpy as np
import vroom
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.cases import Case
from tripfit.settings import Settings
from tripfit.times import DAY_MS, HOUR_MS, s_to_ms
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
    router, trips = Router(case.network, settings), case.trips
    ends = [
        (router.snap(*origin), router.snap(*destination))
        for origin, destination in zip(
            zip(trips.pickup_lat, trips.pickup_lon, strict=True),
            zip(trips.dropoff_lat, trips.dropoff_lon, strict=True),
            strict=True,
        )
    ]
    drives_ms = _drives_ms(case, [router.depot(case.fleet.depot), *np.ravel(ends)])
    problem = vroom.Input()
    problem.set_durations_matrix("car", np.rint(drives_ms / _UNIT_MS).astype(np.uint32))
    for number in range(case.fleet.vehicles):
        problem.add_vehicle(vroom.Vehicle(number, start=0, capacity=[case.fleet.capacity]))
    window_ms, boarding_ms = s_to_ms(settings.window_s), settings.boarding_ms(0)
    for k, wished_ms in enumerate(trips.pickup_ms - trips.pickup_ms.min() + DAY_MS):
        pickup, dropoff = 2 * k + 1, 2 * k + 2
        by_ms = wished_ms + boarding_ms + drives_ms[pickup, dropoff] + window_ms
        problem.add_shipment(
            _step(pickup, wished_ms, wished_ms + window_ms, boarding_ms),
            _step(dropoff, wished_ms, by_ms, 0),
            amount=vroom.Amount([int(trips.passengers[k])]),
        )
    began_s = time.process_time()
    summary = problem.solve(exploration_level=_EXPLORATION, nb_threads=1).summary
    took_s = time.process_time() - began_s
    return Plan(len(trips) - summary.unassigned // 2, summary.duration * _UNIT_MS / HOUR_MS, took_s)


def _drives_ms(case: Case, nodes: list[int]) -> np.ndarray:
    network = case.network
    shape = (len(network.lat),) * 2
    graph = csr_array((network.edge_ms, (network.edge_from, network.edge_to)), shape)
    return dijkstra(graph, indices=nodes)[:, nodes]


def _step(place: int, from_ms: float, by_ms: float, service_ms: int) -> vroom.ShipmentStep:
    window = vroom.TimeWindow(round(from_ms / _UNIT_MS), round(by_ms / _UNIT_MS))
    return vroom.ShipmentStep(
        place, place, default_service=service_ms // _UNIT_MS, time_windows=[window]
    )
