"""Bookings in the demo town for a day that is still to come."""

import random
from datetime import timedelta

from tests.support.runs import town

SETTINGS = {"window_s": 600, "rider_weight": 0, "rebalance": False, "plan_moves": 200}
VARIABLES = {
    "TRIPFIT_MAP": "demo",
    "TRIPFIT_VEHICLES": "4",
    "TRIPFIT_CAPACITY": "4",
    "TRIPFIT_WINDOW": "600",
    "TRIPFIT_RIDER_WEIGHT": "0",
    "TRIPFIT_REBALANCE": "false",
    "TRIPFIT_PLAN_AHEAD": "true",
    "TRIPFIT_PLAN_MOVES": "200",
}


def bookings(now, count):
    """Yield the rows of a trips file: one is made each second, for two hours a day from now."""
    rng, network = random.Random(0), town()
    for number in range(count):
        origin, destination = rng.sample(range(len(network.lat)), 2)
        yield {
            "request_id": f"r{number}",
            "booked_at": (now + timedelta(seconds=number)).isoformat(),
            "pickup_time": (now + timedelta(days=1, seconds=rng.randrange(7200))).isoformat(),
            "pickup_lat": network.lat.item(origin),
            "pickup_lon": network.lon.item(origin),
            "dropoff_lat": network.lat.item(destination),
            "dropoff_lon": network.lon.item(destination),
        }
