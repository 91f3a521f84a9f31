"""Silences, and failures of the optional steps. On the line, an edge takes 60 s."""

import math

import msgspec
import pytest

from tests.support.driver import STRATEGIES, Accepted, Ride, Van
from tests.support.networks import line
from tests.support.watching import Watcher, ms_at
from tripfit_scheduler import search
from tripfit_scheduler.rebalancing import rebalancer
from tripfit_scheduler.reoptimising import reoptimiser

DAY_S = 86_400
# A count of 1 fades to the least that a float can hold between 14.8 and 15.5 days.
GAPS_DAYS = [1, 14.8, 15, 15.4, 16, 25, 50, 36_500]


def fleet(*nodes, **settings):
    vans = [Van(node) for node in nodes]
    return Watcher(line(), vans, **{"rebalance": True, "reoptimise": True} | settings)


def broken(*_):
    raise ZeroDivisionError


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("days", GAPS_DAYS)
def test_a_request_after_any_silence_is_served(days, strategy):
    driver, at_s = fleet(0, 0, strategy=strategy), round(days * DAY_S)
    driver.request(Ride("before", 0, 1))
    assert driver.request(Ride("after", 1, 2, at_s)) == Accepted(0, at_s, at_s + 60)
    assert driver.scheduler.improvement_failures == 0


def test_ticks_go_on_through_a_month_of_silence():
    driver = fleet(0)
    driver.request(Ride("before", 1, 0))
    driver.use_the_wall_clock()
    for hour in range(31 * 24):
        driver.tick(3600 * hour)
    assert driver.request(Ride("after", 1, 2, 31 * DAY_S)).vehicle == 0
    assert driver.scheduler.improvement_failures == 0


@pytest.mark.parametrize("days", [0.01, 1, 30])
def test_a_fresh_request_is_not_faded_by_the_silence_before_it(days):
    driver = fleet(0)
    driver.request(Ride("before", 0, 1))
    driver.request(Ride("far", 9, 8, round(days * DAY_S)))
    zones = msgspec.msgpack.decode(driver.scheduler.remember())[-1]
    assert [9, 1.0, 1.0] in zones  # Its node, one asked, one refused.
    assert driver.announced(0) == [("move", 9, -1)]


@pytest.mark.parametrize("count", [1e-313, 5e-324, math.inf, math.nan])
def test_a_stored_count_that_cannot_be_divided_by_is_forgotten(count):
    driver = fleet(0)
    driver.scheduler.recall(msgspec.msgpack.encode([1, 1.8e6, ms_at(0), [[3, count, 0.0]]]))
    driver.use_the_wall_clock()
    driver.tick(10)
    driver.tick(20)
    driver.request(Ride("far", 9, 8, 20))
    driver.tick(30)
    assert (driver.announced(0), driver.scheduler.improvement_failures) == ([("move", 9, -1)], 0)


def test_failing_rebalancing_is_counted_always_and_logged_once_a_minute(monkeypatch, caplog):
    monkeypatch.setattr(rebalancer, "take_stock", broken)
    driver = fleet(0)
    assert driver.request(Ride("a", 1, 2)) == Accepted(0, 60, 120)
    driver.use_the_wall_clock()
    for second in range(5, 125, 5):
        driver.tick(second)
    assert driver.scheduler.improvement_failures == 25
    assert [it.exc_info[0] for it in caplog.records] == [ZeroDivisionError] * 3  # At 0, 60, 120 s.
    assert driver.finish() == [[("pickup", "a", 1, 60), ("dropoff", "a", 2, 120)]]


def test_a_round_that_fails_at_its_second_move_makes_neither(monkeypatch):
    def with_move(*given):
        return drafters.pop()(*given)

    driver, drafters = fleet(4, 4, 4, window_s=60), [broken, rebalancer.with_move]
    driver.request(Ride("starts the rounds", 4, 5))
    monkeypatch.setattr(rebalancer, "with_move", with_move)
    driver.request(Ride("north", 7, 8, at_s=1))
    driver.request(Ride("south", 1, 0, at_s=5))
    assert (drafters, driver.scheduler.improvement_failures) == ([], 1)
    assert driver.finish()[1:] == [[], []]


def test_a_reoptimisation_that_fails_in_mid_search_spoils_no_later_decision(monkeypatch):
    def fail_with_labels_spread(roads, _schedules, _vehicle, _terms, _bar_ms, desk):
        for node in range(10):
            search.spread_trip(roads, search.Trip(node, node, *[0] * 7), desk.work.hubs)
        broken()

    monkeypatch.setattr(reoptimiser, "find_change", fail_with_labels_spread)
    driver = fleet(0, rebalance=False)
    assert driver.request(Ride("a", 2, 3)) == Accepted(0, 120, 180)
    assert driver.request(Ride("b", 4, 6)) == Accepted(0, 240, 360)
    assert driver.request(Ride("too far", 9, 8)) == "no_vehicle_in_time"
    assert driver.scheduler.improvement_failures == 2
