"""Random small worlds: a map, a mixed fleet, requests and settings."""

from dataclasses import replace
from typing import NamedTuple

from hypothesis import strategies as st

from tests.support.driver import Driver, Ride, Van
from tests.support.networks import grid, random_network
from tests.support.traffic import random_week
from tripfit_routing.network import RoadNetwork

rngs = st.randoms(use_true_random=True)


class Scenario(NamedTuple):
    network: RoadNetwork
    vans: list[Van]
    rides: list[Ride]  # In the order in which they become known.
    settings: dict

    def driver(self, **settings):
        return Driver(self.network, self.vans, **self.settings | settings)

    def in_traffic(self, rng):
        return self._replace(network=replace(self.network, week=random_week(rng)))


def scenario(rng, booking, *, vans=4, rides=14, grids=0.3):
    # In half of them all times are multiples of 30 s, so that ties and just-met deadlines abound.
    step_ms = rng.choice([1, 30_000])

    def seconds(low, high):
        return rng.randrange(low * 1000, high * 1000 + 1, step_ms) / 1000

    if rng.random() < grids:
        network = grid(rng.randint(1, 4), rng.randint(2, 5))
    else:
        network = random_network(rng, rng.randint(2, 16), lambda: seconds(30, 120))
    nodes = range(len(network.lat))
    settings = {
        "booking": booking,
        "window_s": rng.choice([0, 60, 180, 300, 300, 900]),
        "boarding_s": rng.choice([0, 30]),
        "wheelchair_boarding_s": rng.choice([30, 90]),
        "rider_weight": rng.choice([0, 0.5, 1, 1, 3]),
        "vehicle_cost_s": rng.choice([0, 0, 240]),
    }
    fleet = []
    for _ in range(rng.randint(1, vans)):
        van = Van(rng.choice(nodes), seats=rng.randint(1, 5), wheelchair_places=rng.randint(0, 1))
        fleet.append(fleet[-1] if fleet and rng.random() < 0.4 else van)

    requests, known_s, gap_s = [], 0, rng.choice([30, 90, 240])
    for number in range(rides):
        known_s = round(known_s + seconds(0, gap_s), 3)
        ahead = booking == "live" and rng.random() < 0.3
        wheelchairs = int(rng.random() < 0.15)
        ride = Ride(
            name=f"r{number}",
            origin=rng.choice(nodes),
            destination=rng.choice(nodes),
            at_s=round(known_s + seconds(0, 900), 3) if ahead else known_s,
            booked_s=known_s if ahead else None,
            passengers=rng.choice([1, 1, 1, 2, 3]) - wheelchairs,
            wheelchairs=wheelchairs,
        )
        requests.append(ride)
    settings["lift_cost_s"] = rng.choice([0, 120, 900])
    return Scenario(network, fleet, requests, settings)
