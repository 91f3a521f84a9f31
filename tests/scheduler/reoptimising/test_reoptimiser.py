"""Moving waiting riders. The hand-made cases are on a line with 60 s between nodes."""

import math
import random
from collections import Counter
from itertools import combinations_with_replacement

import pytest

from tests.support.brute_force import lift_fee_ms
from tests.support.driver import STRATEGIES, Accepted, Ride, Van
from tests.support.networks import line
from tests.support.paths import Paths
from tests.support.scenarios import scenario
from tests.support.watching import Watcher, ms_at
from tripfit.schedules.stops import StopKind
from tripfit.settings import Settings
from tripfit_scheduler.reoptimising import reoptimiser

LEAST_GAIN_MS = 5000


def _pickups(driver):
    stops = enumerate(driver.finish())
    return {it.rider: (van, it.at_s) for van, own in stops for it in own if it.kind == "pickup"}


def _a_then_b(**settings):
    # Only van 0 can take `b`, which puts off `a` from 180 s to 300 s. Van 1 can be there at 180 s.
    driver = Watcher(line(), [Van(2), Van(8)], **{"reoptimise": True} | settings)
    assert driver.request(Ride("a", 5, 6)) == Accepted(0, 180, 240)
    [(_, _, booking), _] = driver.announced(0)
    assert driver.request(Ride("b", 2, 1)) == Accepted(0, 0, 60)
    return driver, booking


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_rider_is_handed_over_in_the_open_and_keeps_their_booking(strategy):
    driver, booking = _a_then_b(strategy=strategy)
    assert driver.announced(1) == [("pickup", 5, booking), ("dropoff", 6, booking)]
    assert [node for _, node, _ in driver.announced(0)] == [2, 1]
    assert _pickups(driver) == {"a": (1, 180), "b": (0, 0)}


@pytest.mark.parametrize(
    ("settings", "a"),
    [({"lock_s": 299.999}, (1, 180)), ({"lock_s": 300}, (0, 300)), ({"reoptimise": 0}, (0, 300))],
)
def test_a_rider_whose_pickup_is_near_is_left_alone(settings, a):
    assert _pickups(_a_then_b(**settings)[0])["a"] == a


@pytest.mark.parametrize(("saved", "a"), [(122, (1, 180)), (119, (0, 300))])
def test_scarce_tries_are_kept_for_riders_who_waste_much(monkeypatch, saved, a):
    # `a` adds 300 s of driving and waits 300 s: 120 s for each of van 0's five rows. With 120 of
    # 200 tries saved, the bar is 0.4 of a window, which is that much.
    monkeypatch.setattr(reoptimiser, "_MOST_TRIES", saved)
    assert _pickups(_a_then_b()[0])["a"] == a


def test_no_rider_is_handed_to_a_retired_vehicle():
    driver = Watcher(line(), [Van(2), Van(8)], reoptimise=True)
    driver.retire(1)
    driver.request(Ride("a", 5, 6))
    driver.request(Ride("b", 2, 1))
    assert _pickups(driver)["a"] == (0, 300)


def test_two_riders_swap_where_neither_could_move_alone():
    driver = Watcher(line(), [Van(0, seats=1), Van(5, seats=1)], reoptimise=True)
    assert driver.request(Ride("a", 3, 0)) == Accepted(1, 120, 300)
    assert driver.request(Ride("b", 5, 9)) == Accepted(0, 300, 540)
    assert _pickups(driver) == {"a": (0, 180), "b": (1, 0)}


@pytest.mark.parametrize(
    ("given", "cost_s"),
    [({}, 100), ({"booking": "prebooked"}, 0), ({"booking": "prebooked", "vehicle_cost_s": 7}, 7)],
)
def test_a_prebooked_run_keeps_the_papers_cost_unless_told_otherwise(given, cost_s):
    assert Settings(**given).vehicle_cost_ms == 1000 * cost_s


class _Plain:
    """Prices schedules, as lists of rows, by driving them."""

    def __init__(self, world, now_ms):
        self._ms, self._settings, self._now_ms = Paths(world.network).ms, world.settings, now_ms
        self._lift_ms = lift_fee_ms(world)

    def cost_ms(self, rows):
        here, *stops = rows
        node, at_ms = here["node"], max(here["time_ms"] + here["dwell_ms"], self._now_ms)
        seats, places, riders_ms = here["free_seats"], here["free_wheelchairs"], 0
        cost_ms = (
            1000
            * self._settings["vehicle_cost_s"]
            * (here["kind"] == StopKind.START and bool(stops))
        )
        for stop in stops:
            leg_ms = self._ms[node][stop["node"]]
            at_ms = max(at_ms + leg_ms, stop["earliest_ms"])
            seats, places = seats - stop["seats"], places - stop["wheelchairs"]
            if at_ms > stop["latest_ms"] or min(seats, places) < 0:
                return math.inf
            due_ms = at_ms if stop["kind"] == StopKind.DROPOFF else stop["earliest_ms"]
            riders_ms += (due_ms - self._now_ms) * (1 if stop["kind"] == StopKind.DROPOFF else -1)
            node, at_ms, cost_ms = stop["node"], at_ms + stop["dwell_ms"], cost_ms + leg_ms
        if places:
            pickups = [it for it in stops if it["kind"] == StopKind.PICKUP]
            cost_ms += sum(not it["wheelchairs"] for it in pickups) * self._lift_ms
        return cost_ms + self._settings["rider_weight"] * riders_ms

    def best_gain_ms(self, fleet, van):
        """Return the most that moving or swapping one of a van's riders could gain."""
        gains_ms, own_ms = [0], self.cost_ms(fleet[van])
        for rider, rest in self._take_out(fleet[van]):
            gains_ms.append(own_ms - self._with_ms(rest, rider))
            for theirs in fleet[:van] + fleet[van + 1 :]:
                both_ms = own_ms + self.cost_ms(theirs)
                gains_ms.append(both_ms - self.cost_ms(rest) - self._with_ms(theirs, rider))
                for other, left in self._take_out(theirs):
                    swapped_ms = self._with_ms(rest, other) + self._with_ms(left, rider)
                    gains_ms.append(both_ms - swapped_ms)
        return max(gains_ms)

    def _take_out(self, rows):
        here, *stops = rows
        waiting = [
            it for it in stops if it["kind"] == StopKind.PICKUP and it["time_ms"] > self._now_ms
        ]
        for booking in [it["booking"] for it in waiting]:
            rider = [it for it in stops if it["booking"] == booking]
            yield rider, [here, *(it for it in stops if it["booking"] != booking)]

    def _with_ms(self, rows, rider):
        return min(
            self.cost_ms([*rows[:i], rider[0], *rows[i:j], rider[1], *rows[j:]])
            for i, j in combinations_with_replacement(range(1, len(rows) + 1), 2)
        )


def _as_dicts(rows):
    return [dict(zip(rows.dtype.names, row, strict=True)) for row in rows.tolist()]


def test_every_change_lowers_the_cost_and_none_that_would_is_missed():
    sizes = Counter()
    for seed in range(120):
        world = scenario(random.Random(seed), "live", vans=5, rides=9)
        if seed % 2:  # One large van and plenty of time, so that there is much to reorder.
            world = world._replace(vans=[Van(0, 9, 2)], settings=world.settings | {"window_s": 900})
        driver = Watcher(world.network, world.vans, **world.settings, reoptimise=True, lock_s=0)
        for ride in world.rides:
            driver.tick(now_s := ride.at_s if ride.booked_s is None else ride.booked_s)
            fleet = list(map(_as_dicts, driver.schedules("scheduler")))
            driver.changes.clear()
            if not isinstance(driver.request(ride), Accepted):
                continue
            booked, *changes = driver.changes
            if booked.version - 1 not in booked.rows["booking"]:
                continue  # Somebody made room for a wheelchair first.
            fleet[booked.vehicle] = _as_dicts(booked.rows)
            plain = _Plain(world, ms_at(now_s))
            before_ms = sum(plain.cost_ms(fleet[it.vehicle]) for it in changes)
            gain_ms = before_ms - sum(plain.cost_ms(_as_dicts(it.rows)) for it in changes)
            best_ms = plain.best_gain_ms(fleet, booked.vehicle)
            assert LEAST_GAIN_MS <= gain_ms <= best_ms if changes else best_ms <= LEAST_GAIN_MS + 1
            sizes[len(changes)] += 1
    assert sizes[1], "no rider was moved within a vehicle"
    assert sizes[2], "no rider changed vehicle"
