from dataclasses import replace

import numpy as np
import pytest

from tests.support.driver import roads_of
from tests.support.networks import grid, lat_lon, line
from tests.support.runs import town
from tripfit.times import HOUR_MS
from tripfit_routing.network import FORBIDDEN_MS, Turns, Week
from tripfit_routing.route_cache import RouteCache
from tripfit_simulator.street.car import Car
from tripfit_simulator.street.world import World


def drive(car, place, now_ms):
    """Return the places passed, and the time of arrival."""
    passed = []
    while car.place != place:
        now_ms = car.drive_towards(place, now_ms)
        passed.append(car.place)
    return passed, now_ms


def test_drives_take_the_factor_on_average_and_are_as_uncertain_as_taxis():
    roads, rng = roads_of(town()), np.random.default_rng(1)
    car, routes = Car(World(town(), roads, 2, seed=1), "v", 0), RouteCache(roads)
    now_ms, ratios = 0, []
    while len(ratios) < 600:
        goal = int(rng.integers(len(town().lat)))
        map_ms = routes.direct(car.place, goal)[2]
        if 240_000 < map_ms < 360_000:  # About ten minutes, at half the speed.
            _, ends_ms = drive(car, goal, now_ms)
            ratios.append((ends_ms - now_ms) / (2 * map_ms))
            now_ms = ends_ms
    assert np.mean(ratios) == pytest.approx(1, abs=0.05)
    assert 0.15 < np.median(np.abs(np.array(ratios) - 1)) < 0.22
    assert min(ratios) > 1 / 3


def test_a_slow_hour_slows_the_drivers_too():
    # 1970 began on a Thursday, whose first hour is number 72.
    week = Week(speeds=tuple(0.25 if hour == 73 else 1 for hour in range(168)), timezone="UTC")
    networks = line(4), replace(line(4), week=week)
    plain_ms, slow_ms = (
        drive(Car(World(it, roads_of(it), 1, seed=0), "v", 0), 1, HOUR_MS)[1] - HOUR_MS
        for it in networks
    )
    assert slow_ms == pytest.approx(4 * plain_ms, abs=4)


def test_a_forbidden_turn_is_not_taken():
    network = grid(columns=3, rows=2)  # 0 - 1 - 2, under 3 - 4 - 5.
    edges = list(zip(network.edge_from.tolist(), network.edge_to.tolist(), strict=True))
    straight_on = np.array([edges.index((0, 1)), edges.index((1, 2))], np.int32)
    turns = Turns(np.array([0, 2]), straight_on, np.array([FORBIDDEN_MS], np.int32))
    network = replace(network, turns=turns)
    car = Car(World(network, roads_of(network), 1, seed=0), "v", 0)
    drive(car, 1, 0)  # The rule holds across a stop.
    assert len(drive(car, 2, HOUR_MS)[0]) == 3  # Round the block, or by a U-turn.


def test_a_vehicle_follows_the_bends_of_its_road():
    lat, lon = lat_lon(300, 250)  # The road from 0 to 1 bulges 300 m to the east.
    bends = {"shape_lat": np.array([lat]), "shape_lon": np.array([lon])}
    network = replace(line(2), shape_start=np.array([0, 1, 1]), **bends)
    car = Car(World(network, roads_of(network), 1, seed=0), "v", 0)
    ends_ms = car.drive_towards(1, 0)
    assert car.position(ends_ms // 2) == pytest.approx((lat, lon), abs=1e-5)
    assert car.position(ends_ms) == (network.lat[1], network.lon[1])
