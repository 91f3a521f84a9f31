"""The kernels of a round, against plain Python."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.driver import roads_of
from tests.support.paths import Paths
from tests.support.scenarios import rngs, scenario
from tripfit.roads.index import hub_arrays
from tripfit.schedules.pool import SchedulePool
from tripfit.schedules.stops import as_rows, parked
from tripfit_scheduler.rebalancing.demand import Zones
from tripfit_scheduler.rebalancing.gains import Side, best_places, freest_vehicles, net_gains
from tripfit_scheduler.rebalancing.supply import Survey

ZONES, MOST = 6, 10


def _zones(rng):
    asked, refused = ([rng.choice([0, rng.random()]) for _ in range(ZONES)] for _ in "ab")
    numbers = np.arange(ZONES)
    return Zones(numbers, np.array(asked, float), np.array(refused, float), 100 + numbers)


def _side(items=(0,) * (MOST + 1), gains_ms=(0,) * (MOST + 1)):
    return Side(MOST, np.array(items, np.int64), np.array(gains_ms, float))


def _assert_best(side, count, ranked):
    best = sorted(ranked, key=lambda it: -it[1])[:MOST]
    assert side.items[:count].tolist() == [item for item, _ in best]
    assert side.gain_ms[:count].tolist() == pytest.approx([gain_ms for _, gain_ms in best])


@given(rng=rngs)
def test_the_best_places_are_the_head_of_a_full_sort(rng):
    zones, supply = _zones(rng), np.array([3 * rng.random() for _ in range(ZONES)])
    plain = [
        (100 + zone, 1000 * (1 - math.exp(-need / (supply[zone] + k))))
        for zone, need in enumerate(2 * (zones.asked + zones.refused))
        for k in range(1, 9)
        if need
    ]
    side = _side()
    _assert_best(side, best_places(zones, 2.0, supply, 1000.0, side), plain)


@given(rng=rngs)
def test_the_freest_vehicles_are_the_head_of_a_full_sort(rng):
    zones, homes = _zones(rng), rng.choices(range(ZONES), k=rng.randrange(30))
    need = 2 * (zones.asked + zones.refused)
    plain = [
        (vehicle, -1000 * (1 - math.exp(-need[zone] / homes[vehicle:].count(zone))))
        for vehicle, zone in enumerate(homes)
    ]
    idle, idle_zone, side = np.arange(len(homes)), np.array(homes, np.int64), _side()
    survey = Survey(np.bincount(idle_zone, minlength=ZONES).astype(float), idle, idle_zone, idle)
    _assert_best(side, freest_vehicles(zones, 2.0, survey, len(homes), 1000.0, side), plain)


@settings(max_examples=25)
@given(rng=rngs)
def test_a_move_gains_its_worth_less_its_drive(rng):
    network = scenario(rng, "live").network
    roads, ms, fleet = roads_of(network), Paths(network).ms, SchedulePool()
    homes, nodes = (rng.choices(range(len(network.lat)), k=count) for count in (5, 12))
    for vehicle, node in enumerate(homes):
        fleet.put(vehicle, as_rows([parked(node, 0, 4, 0)]))
    worths_ms, losses_ms = ([top * rng.random() for _ in range(12)] for top in (6e5, -1e5))
    sides, gains_ms = (_side(nodes, worths_ms), _side(range(5), losses_ms)), np.empty((12, 5))
    net_gains(roads, fleet.schedules, sides, 0, 7.0, hub_arrays(roads, 2), gains_ms)
    plain = [
        [
            max(worth_ms + loss_ms - 7 - ms[home][node], 0) * (home != node)
            for home, loss_ms in zip(homes, losses_ms, strict=False)
        ]
        for node, worth_ms in zip(nodes, worths_ms, strict=True)
    ]
    assert gains_ms == pytest.approx(np.array(plain), abs=1e-6)
