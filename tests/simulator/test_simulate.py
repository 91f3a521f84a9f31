"""Whole runs in the generated town."""

import random
from datetime import datetime, timedelta
from itertools import product

import pytest

from tests.support.driver import BOOKINGS, PLAIN, STRATEGIES, Driver, Ride, Van, place
from tests.support.networks import line
from tests.support.runs import read_rows, run_file, run_rides, town, town_rides, write_rows
from tripfit_simulator import Settings, check_run
from tripfit_simulator.demo import generate_demand, write_requests

pytestmark = pytest.mark.slow

FLEET = {"vehicles": 30, "capacity": 4, "wheelchair_places": 1}
BOARDING = {"boarding_s": 15, "wheelchair_boarding_s": 60}
RIDES = town_rides(random.Random(0), 300)

METHODS = {
    **{
        f"{strategy}-{booking}": {"strategy": strategy, "booking": booking, **PLAIN}
        for strategy, booking in product(STRATEGIES, BOOKINGS)
    },
    "paper": {"strategy": "fitness", "measures": "detour,pocket,reward", "batch": 2, **PLAIN},
    "default": {name: getattr(Settings(), name) for name in ("strategy", *PLAIN)},
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def in_order_known(method):
    prebooked = method.get("booking") == "prebooked"
    return sorted(RIDES, key=lambda ride: ride.at_s) if prebooked else RIDES


@each_method
def test_generated_demand_passes_the_check(tmp_path, method):
    demand = generate_demand(town(), requests=400, start=datetime(2030, 1, 1, 7), hours=0.5)
    write_requests(demand, tmp_path / "requests.csv")
    run = run_file(town(), tmp_path / "requests.csv", FLEET, **method)
    run.write(tmp_path)
    assert 30 < run.summary["served_pct"] < 100
    assert check_run(town(), tmp_path) == []


@each_method
def test_parties_wheelchairs_boarding_and_bookings_ahead_pass_the_check(tmp_path, method):
    summary = run_rides(tmp_path, town(), RIDES, FLEET, **BOARDING, **method)
    assert 30 < summary["served_pct"] < 100
    assert check_run(town(), tmp_path) == []


@each_method
def test_the_same_input_gives_identical_files(tmp_path, method):
    for name in "ab":
        run_rides(tmp_path / name, town(), RIDES, FLEET, **method)
    for file in ("trips.csv", "stops.csv"):
        assert (tmp_path / "a" / file).read_bytes() == (tmp_path / "b" / file).read_bytes()


@each_method
def test_cutting_off_the_second_half_changes_no_decision_in_the_first(tmp_path, method):
    # Times as driven may change, since later riders share the vehicle.
    columns = ["request_id", "status", "reason", *([] if method["reoptimise"] else ["vehicle_id"])]

    def decisions(name, rides):
        run_rides(tmp_path / name, town(), rides, FLEET, **method)
        rows = read_rows(tmp_path / name / "trips.csv")
        return [[row[column] for column in columns] for row in rows]

    rides = in_order_known(method)
    assert decisions("half", rides[:150]) == decisions("whole", rides)[:150]


@each_method
def test_a_simulation_decides_as_the_handlers_do_when_fed_one_request_at_a_time(tmp_path, method):
    rides = in_order_known(method)
    rides = [Ride("starts the fleet at 0 s", 0, 1), *rides]
    run_rides(tmp_path, town(), rides, FLEET | {"depot": place(town(), 700)}, **method)
    driver = Driver(town(), [Van(700, seats=4, wheelchair_places=1)] * 30, **method)
    for ride in rides:
        driver.request(ride)
    expected = [(stop.kind, stop.rider or "") for stops in driver.finish() for stop in stops]
    rows = read_rows(tmp_path / "stops.csv")
    assert [(row["kind"], row["request_id"]) for row in rows if row["kind"] != "start"] == expected


def test_the_order_of_a_files_rows_does_not_matter(tmp_path):
    run_rides(tmp_path / "a", town(), RIDES, FLEET)
    run_rides(tmp_path / "b", town(), RIDES[::-1], FLEET)
    assert read_rows(tmp_path / "a/trips.csv") == read_rows(tmp_path / "b/trips.csv")[::-1]
    assert read_rows(tmp_path / "a/stops.csv") == read_rows(tmp_path / "b/stops.csv")


def shift(row, column, seconds):
    row[column] = (datetime.fromisoformat(row[column]) + timedelta(seconds=seconds)).isoformat()


def late_pickup(trip, _stops):
    shift(trip, "requested_time", -301)


def overload(trip, _stops):
    trip["passengers"] = 5


def impossible_leg(trip, stops):
    dropoff = [stop for stop in stops if stop["request_id"] == trip["request_id"]][-1]
    for row, column in ((trip, "dropoff_time"), (dropoff, "time")):
        shift(row, column, -0.001)


def early_start(trip, _stops):
    # The vehicle must then have set off before anyone had asked for it.
    trip["requested_time"] = trip["pickup_time"]


@pytest.mark.parametrize("plant", [late_pickup, overload, impossible_leg, early_start])
def test_a_fault_planted_in_a_real_run_is_found(tmp_path, plant):
    run_rides(tmp_path, town(), RIDES, FLEET)
    trips, stops = read_rows(tmp_path / "trips.csv"), read_rows(tmp_path / "stops.csv")
    victim = next(row for row in trips[50:] if row["status"] == "served" and not row["booked_at"])
    plant(victim, stops)
    write_rows(tmp_path / "trips.csv", trips)
    write_rows(tmp_path / "stops.csv", stops)
    found = {(each.kind, each.request_id) for each in check_run(town(), tmp_path)}
    assert (plant.__name__, victim["request_id"]) in found


@pytest.mark.parametrize(("booking", "start"), [("live", "08:01:00"), ("prebooked", "08:05:00")])
def test_vehicles_start_centrally_when_the_first_request_is_known(tmp_path, booking, start):
    rides = [Ride("a", 0, 1, at_s=300), Ride("b", 0, 1, at_s=600, booked_s=60)]
    run_rides(tmp_path, line(5), rides, {"vehicles": 1, "capacity": 1}, booking=booking)
    first = read_rows(tmp_path / "stops.csv")[0]
    assert (first["kind"], first["node"]) == ("start", "2")
    assert first["time"].startswith(f"2030-01-01T{start}.000")
