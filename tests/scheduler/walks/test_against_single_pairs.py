"""In schedules with breaks, moves, ride limits and turn rules, beside the search for one pair."""

from contextlib import closing
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.day import Day
from tests.support.networks import short_blocks
from tests.support.scenarios import rngs
from tests.support.traffic import random_week
from tests.support.turns import random_turns_s, with_turns
from tripfit.jit import entry
from tripfit.messages.rosters import Roster
from tripfit.schedules.insertion import INFEASIBLE
from tripfit.schedules.walks import EFFORT_PCT
from tripfit_routing.bookings import route_request
from tripfit_scheduler import search
from tripfit_scheduler.walks.buckets import buckets_for
from tripfit_scheduler.walks.floors import tables_for
from tripfit_scheduler.walks.search import best_with_walks

cheapest_in = entry(search.cheapest_in)
NONE = np.zeros(0, np.int64)


def by_single_pairs(planner, rows, trip, walks):
    roads, terms, places = planner.roads, planner.terms, walks.places.reshape(-1, 2).tolist()
    work, least_ms = search.Workbench(roads).fitting(planner.state.fleet), INFEASIBLE
    for (a, before_ms), (b, after_ms) in product(places[: walks.pickups], places[walks.pickups :]):
        if planner.same_place(a, b) and not planner.same_place(*trip[:2]):
            continue
        ends = {"pickup_node": a, "dropoff_node": b, "direct_ms": planner.drive_ms(a, b)}
        times = {
            "wished_ms": trip.wished_ms + before_ms,
            "dropoff_by_ms": trip.dropoff_by_ms - after_ms,
        }
        cost_ms = cheapest_in(roads, rows, trip._replace(**ends, **times), terms, INFEASIBLE, work)[
            0
        ]
        if cost_ms < INFEASIBLE:
            walking_ms = (terms.rider_weight + EFFORT_PCT / 100) * (before_ms + after_ms)
            least_ms = min(least_ms, cost_ms + walking_ms)
    return least_ms


def by_all_at_once(planner, vehicle, trip, walks):
    fleet, roads = planner.state.fleet, planner.roads
    choices = walks.places, walks.pickups, trip.wished_ms
    advice, spaces = (
        (np.array([vehicle]), NONE, 1, NONE),
        (tables_for(fleet.longest + 2), buckets_for(roads)),
    )
    own = fleet.schedules, -1, fleet.rows(0)
    return best_with_walks(roads, own, trip, choices, planner.terms, advice, spaces)[2][0]


def town(rng):
    network = short_blocks(*rng.choice([(4, 4), (9, 3), (7, 6)]))
    if rng.random() < 0.5:
        network = with_turns(network, random_turns_s(rng, network))
    return replace(network, week=random_week(rng)) if rng.random() < 0.5 else network


@settings(max_examples=8)
@given(rng=rngs)
def test_the_cost_is_that_of_the_best_pair_and_the_sorters_bound_is_no_higher(rng):
    network = town(rng)
    nodes = range(len(network.lat))
    rules = {
        "rebalance": True,
        "boarding_s": rng.choice([0, 20]),
        "window_s": rng.choice([300, 900]),
    }
    rules |= {"walk_s": rng.choice([100, 250]), "rider_weight": rng.choice([0, 1, 2.5])}
    with closing(Day(network, **rules)) as day:
        day.add("a", rng.choice(nodes), seats=2)
        day.add("b", rng.choice(nodes), shift=(None, 4000), home=rng.choice(nodes))
        shifts = day.shift(0, 2400, (600, 1500, 300)), day.shift(3000, 9000, home=0)
        day.add("c", rng.choice(nodes), roster=Roster(dated=shifts))
        for number in range(20):
            day.until(day.now_s + rng.randrange(200))
            asked = rng.choice(
                [{}, {}, {"at_s": day.now_s + rng.choice([700, 5000])}, {"max_ride_s": 400}]
            )
            request = day.request(f"r{number}", rng.choice(nodes), rng.choice(nodes), **asked)
            compare(day, route_request(day.router, request, day.now_ms))
            day.send(request)


def compare(day, routed):
    if not routed.walks:
        return
    planner, advice = day.planner, day.advise(routed)
    bounds_ms = dict(zip(advice.vehicles.tolist(), advice.bounds_ms.tolist(), strict=True))
    for vehicle in range(3):
        cost_ms = by_all_at_once(planner, vehicle, routed.trip, routed.walks)
        expected_ms = by_single_pairs(
            planner, planner.state.fleet.rows(vehicle), routed.trip, routed.walks
        )
        assert cost_ms == pytest.approx(expected_ms, abs=3)
        assert bounds_ms.get(vehicle, INFEASIBLE) <= cost_ms
