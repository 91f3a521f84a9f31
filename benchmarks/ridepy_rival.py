"""A rival: RidePy 2.10.1, with its C++ graph and its brute-force dispatcher.

RidePy needs Boost and brings Jupyter along, so it has an environment of its own, and this script
imports nothing of tripfit. Run it with that environment's Python:

    python ridepy_rival.py INPUTS.npz

It prints `ms_per_request` and `served_pct` as JSON. The file holds the network's `edge_from`,
`edge_to` and `edge_ms`; the requests' `pickup_node`, `dropoff_node` and sorted `pickup_ms`; and
the numbers `vehicles`, `capacity`, `window_ms` and `depot`.

RidePy's graph has no one-way streets, so its served share is not comparable with tripfit's.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from ridepy.data_structures_cython import TransportationRequest
from ridepy.fleet_state import SlowSimpleFleetState
from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
from ridepy.util.spaces_cython import Graph
from ridepy.vehicle_state_cython import VehicleState


def run(inputs: dict[str, Any]) -> dict[str, float]:
    """Dispatch the requests and time it. Setting up and filling the path cache are not timed."""
    space = _warm_graph(inputs)
    requests = _requests(inputs, space)
    fleet = SlowSimpleFleetState(
        initial_locations=dict.fromkeys(range(inputs["vehicles"]), inputs["depot"]),
        vehicle_state_class=VehicleState,
        space=space,
        dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(space.loc_type),
        seat_capacities=inputs["capacity"],
    )
    began = time.perf_counter()
    events = fleet.simulate(requests)
    served = sum(event["event_type"] == "RequestAcceptanceEvent" for event in events)
    took_ms = (time.perf_counter() - began) * 1000
    return {"ms_per_request": took_ms / len(requests), "served_pct": 100 * served / len(requests)}


def _warm_graph(inputs: dict[str, Any]) -> Graph:
    # RidePy follows a path through whichever parallel edge it finds first, so keep the quickest.
    roads: dict[tuple[int, int], int] = {}
    for a, b, ms in zip(inputs["edge_from"], inputs["edge_to"], inputs["edge_ms"], strict=True):
        ends = (min(a, b), max(a, b))
        roads[ends] = min(ms, roads.get(ends, ms))
    nodes = sorted(set(inputs["edge_from"]))
    # Whole milliseconds add up exactly in RidePy's floating-point times.
    space = Graph(vertices=nodes, edges=list(roads), weights=[float(ms) for ms in roads.values()])
    for node in nodes:
        space.t(node, nodes[0])
    return space


def _requests(inputs: dict[str, Any], space: Graph) -> list[TransportationRequest]:
    times_ms = [ms - inputs["pickup_ms"][0] for ms in inputs["pickup_ms"]]  # Its clock starts at 0.
    rows = zip(inputs["pickup_node"], inputs["dropoff_node"], times_ms, strict=True)
    return [
        TransportationRequest(
            request_id=number,
            creation_timestamp=wished_ms,
            origin=pickup,
            destination=dropoff,
            pickup_timewindow_min=wished_ms,
            pickup_timewindow_max=wished_ms + inputs["window_ms"],
            delivery_timewindow_min=wished_ms,
            delivery_timewindow_max=wished_ms + space.t(pickup, dropoff) + inputs["window_ms"],
        )
        for number, (pickup, dropoff, wished_ms) in enumerate(rows)
    ]


if __name__ == "__main__":
    with np.load(sys.argv[1]) as arrays:
        print(json.dumps(run({name: arrays[name].tolist() for name in arrays.files})))
