"""Whole simulations, from a request file to a run's folder."""

import csv
from functools import cache
from unittest.mock import patch

from tests.support.driver import PLAIN, Ride, place, scratch_cache, time_at
from tripfit_cli import main
from tripfit_simulator import Settings, UniformFleet, simulate
from tripfit_simulator.demo import demo_town

town = cache(demo_town)


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_rides(path, network, rides):
    def row(ride):
        pickup, dropoff = place(network, ride.origin), place(network, ride.destination)
        return {
            "request_id": ride.name,
            "pickup_time": time_at(ride.at_s).isoformat(),
            "booked_at": "" if ride.booked_s is None else time_at(ride.booked_s).isoformat(),
            **dict(zip(("pickup_lat", "pickup_lon"), pickup, strict=True)),
            **dict(zip(("dropoff_lat", "dropoff_lon"), dropoff, strict=True)),
            "passengers": ride.passengers,
            "wheelchairs": ride.wheelchairs,
        }

    return write_rows(path, [row(ride) for ride in rides])


def town_rides(rng, count):
    """Return a request every 10 s or so, in the order known, with parties and bookings ahead."""
    nodes, rides = range(len(town().lat)), []
    for number in range(count):
        known_s = 10 * number + rng.randrange(10)
        ride = Ride(f"r{number}", rng.choice(nodes), rng.choice(nodes), at_s=known_s)
        if rng.random() < 0.2:
            ride = ride._replace(at_s=known_s + rng.randrange(1800), booked_s=known_s)
        party = {"passengers": rng.choice([1, 1, 1, 2, 3]), "wheelchairs": int(rng.random() < 0.1)}
        rides.append(ride._replace(**party))
    return rides


def run_file(network, requests, fleet, **settings):
    """Simulate; unless told otherwise, with plain insertion."""
    with scratch_cache():
        return simulate(network, requests, UniformFleet(**fleet), Settings(**PLAIN | settings))


def run_rides(folder, network, rides, fleet, **settings):
    """Write a run's files into `folder`, and return its summary."""
    folder.mkdir(exist_ok=True)
    run = run_file(network, write_rides(folder / "requests.csv", network, rides), fleet, **settings)
    with patch("tripfit_simulator.report.write_report"):  # Drawing takes longer than such a run.
        run.write(folder)
    return run.summary


def command(*arguments):
    """Run `tripfit` in this process, and return its exit status."""
    with scratch_cache():
        return main.run([str(argument) for argument in arguments])
