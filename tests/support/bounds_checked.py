"""Small runs that reach every kernel, for a process that has NUMBA_BOUNDSCHECK=1."""

import random
import sys
from itertools import product
from pathlib import Path

import pytest

from tests.support.driver import BOOKINGS, STRATEGIES, roads_of
from tests.support.networks import line
from tests.support.runs import run_rides, town, town_rides
from tests.support.scenarios import scenario
from tripfit.roads.index import drive_ms, hub_arrays


def require_checking():
    roads = roads_of(line())
    with pytest.raises(IndexError):  # A short view of a whole array: harmless if unchecked.
        drive_ms(roads, 0, 9, hub_arrays(roads, 1)[0, :1])


def main(folder):
    require_checking()
    rng = random.Random(0)
    for strategy, booking in product(STRATEGIES, BOOKINGS):
        for vehicles, window_s in [(1, 7200), (70, 300)]:
            fleet = {"vehicles": vehicles, "capacity": 8, "wheelchair_places": 1}
            settings = {"strategy": strategy, "booking": booking, "window_s": window_s}
            run_rides(folder, town(), town_rides(rng, 200), fleet, **settings)
        walkers = {"strategy": strategy, "booking": booking, "walk_s": rng.choice([300, 1800])}
        run_rides(folder, town(), town_rides(rng, 50), fleet, **walkers)
        ahead = {"plan_ahead": True, "plan_lock_s": 0, "plan_moves": 20}
        for more in [{}, {"rebalance": True, "reoptimise": True}] * 10 + [ahead] * 5:
            world = scenario(rng, booking, vans=40, rides=30)
            driver = world.driver(strategy=strategy, **more)
            for ride in world.rides:
                driver.request(ride)
            driver.finish()
        sys.stdout.write(f"{strategy} {booking}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
