"""Maps, trips and fleets on which dispatch is measured."""

import tempfile
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.inputs import DEPOT, data_dir, manhattan, manhattan_trips
from tripfit_routing.network import RoadNetwork
from tripfit_simulator import UniformFleet, load_map, read_trips
from tripfit_simulator.demo import demo_town
from tripfit_simulator.demo.demand import generate_demand, write_requests
from tripfit_simulator.trips import Trips

_MORNING = datetime.fromisoformat("2030-01-01T06:00")


class Case(NamedTuple):
    """All that a simulation needs but its settings."""

    network: RoadNetwork
    trips: Trips
    fleet: UniformFleet


@cache
def network_of(name: str) -> RoadNetwork:
    """Load `manhattan`, `demo`, or one of the OpenStreetMap files."""
    if name == "demo":
        return demo_town()
    return load_map(manhattan() if name == "manhattan" else data_dir() / "maps" / f"{name}.osm.pbf")


def generated_trips(network: RoadNetwork, requests: int, hours: float, seed: int = 0) -> Trips:
    """Make up a morning's requests."""
    demand = generate_demand(network, requests=requests, start=_MORNING, hours=hours, seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        write_requests(demand, path := Path(folder) / "requests.csv")
        return read_trips(path)


def recorded(trips: str, vehicles: int, capacity: int) -> Case:
    """Return one of the sets of Manhattan taxi trips."""
    fleet = UniformFleet(vehicles=vehicles, capacity=capacity, depot=DEPOT)
    return Case(network_of("manhattan"), read_trips(manhattan_trips(trips)), fleet)


def generated(town: str, requests: int, hours: float, vehicles: int) -> Case:
    """Return made-up demand, and four-seaters at the central junction."""
    network, fleet = network_of(town), UniformFleet(vehicles=vehicles, capacity=4)
    return Case(network, generated_trips(network, requests, hours), fleet)
