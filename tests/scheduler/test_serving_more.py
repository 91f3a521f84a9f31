"""What holds in any run with rebalancing and re-optimisation both on."""

import random

import numpy as np
import pytest

from tests.support.driver import STRATEGIES, roads_of, time_at
from tests.support.runs import read_rows, run_rides, town, town_rides
from tests.support.scenarios import scenario
from tests.support.watching import Watcher, ms_at
from tripfit.schedules.stops import StopKind, as_stops
from tripfit_scheduler.state import FleetState
from tripfit_simulator import check_run

BOTH = {"rebalance": True, "reoptimise": True}
FLEET = {"vehicles": 60, "capacity": 4, "wheelchair_places": 1}


def _worlds():
    return (scenario(random.Random(seed), "live", vans=6, rides=25) for seed in range(30))


def _watch(world, **settings):
    return Watcher(world.network, world.vans, **world.settings | BOTH | settings)


def _known_s(ride):
    return ride.at_s if ride.booked_s is None else ride.booked_s


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_run_passes_the_check_and_serves_more(tmp_path, strategy):
    rides = town_rides(random.Random(1), 600)
    settings = {"strategy": strategy, "boarding_s": 20, "vehicle_cost_s": None}
    plain = run_rides(tmp_path / "plain", town(), rides, FLEET, **settings)
    more = run_rides(tmp_path / "more", town(), rides, FLEET, **settings, **BOTH)
    assert check_run(town(), tmp_path / "more") == []
    assert more["served"] > plain["served"]


def test_ticks_between_the_requests_of_a_replay_change_nothing():
    for world in _worlds():
        plain, ticked = _watch(world), _watch(world)
        for ride in world.rides:
            assert ticked.request(ride) == plain.request(ride)
            ticked.tick(_known_s(ride))
            ticked.scheduler.remember()
        assert ticked.finish() == plain.finish()


def test_what_is_announced_is_enough_to_restore_the_fleet():
    moves = 0
    for world in _worlds():
        driver = _watch(world)
        for ride in world.rides:
            driver.request(ride)
        driver.tick(now_s := _known_s(world.rides[-1]) + 45)
        latest = {change.vehicle: change.rows for change in driver.changes}
        restored = FleetState(roads_of(world.network), live=True)
        for number, vehicle in enumerate(driver.scheduler.state.vehicles):
            riders = {stop.booking: "rider" for stop in as_stops(latest[number])}
            restored.restore(vehicle, latest[number], riders)
        restored.advance(ms_at(now_s))
        for number, rows in enumerate(driver.schedules("scheduler")):
            rows["leg_ms"][0] = restored.fleet.rows(number)["leg_ms"][0]  # That drive is past.
            assert np.array_equal(restored.fleet.rows(number), rows)
        moves += sum(StopKind.MOVE in change.rows["kind"] for change in driver.changes)
    assert moves


def test_cutting_off_a_files_second_half_changes_no_decision_in_the_first(tmp_path):
    rides = town_rides(random.Random(2), 400)
    run_rides(tmp_path / "whole", town(), rides, FLEET, **BOTH)
    run_rides(tmp_path / "half", town(), rides[:200], FLEET, **BOTH)
    whole, half = (read_rows(tmp_path / name / "trips.csv") for name in ("whole", "half"))
    assert [row["status"] for row in half] == [row["status"] for row in whole[:200]]
    # Later requests may still move a waiting rider, but not one who was already picked up.
    cut = time_at(_known_s(rides[199])).isoformat()
    aboard = [k for k, row in enumerate(half) if "" < row["pickup_time"] < cut]
    assert len(aboard) > 50
    for column in ("vehicle_id", "pickup_time"):
        assert [half[k][column] for k in aboard] == [whole[k][column] for k in aboard]
