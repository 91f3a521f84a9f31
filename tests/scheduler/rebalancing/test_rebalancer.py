"""Moving idle vehicles, on a line with 60 s between nodes and a window of 300 s."""

import pytest

from tests.support.driver import STRATEGIES, Accepted, Ride, Van
from tests.support.networks import line
from tests.support.watching import Watcher, ms_at
from tripfit_scheduler.rebalancing import rebalancer, supply

REJECTED = "no_vehicle_in_time"
FAR = Ride("far", 9, 8)


def rebalancing(vans, nodes=10, **settings):
    return Watcher(line(nodes), vans, **{"rebalance": True} | settings)


@pytest.mark.parametrize(("rebalance", "later"), [(True, (0, 600, 660)), (False, REJECTED)])
def test_rejected_demand_draws_a_vehicle(rebalance, later):
    driver = rebalancing([Van(0)], rebalance=rebalance)
    assert driver.request(FAR) == REJECTED
    assert driver.request(Ride("later", 9, 8, at_s=600)) == later


def test_a_move_is_announced_and_ends_in_a_turn():
    driver = rebalancing([Van(0)])
    driver.request(FAR)
    assert driver.announced(0) == [("move", 9, -1)]
    assert driver.finish() == [[("turn", None, 9, 540)]]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_moving_vehicle_stays_available(strategy):
    driver = rebalancing([Van(0)], strategy=strategy)
    driver.request(FAR)
    assert driver.request(Ride("near", 1, 0, at_s=90)) == Accepted(0, 180, 240)
    assert driver.finish() == [
        [("turn", None, 2, 120), ("pickup", "near", 1, 180), ("dropoff", "near", 0, 240)]
    ]


def test_each_place_gets_the_vehicle_nearest_to_it():
    driver = rebalancing([], nodes=30)
    driver.add(Van(15))
    driver.request(Ride("starts the rounds", 15, 16))
    driver.add(Van(10))
    driver.add(Van(20))
    driver.request(Ride("north", 29, 28, at_s=1))
    driver.request(Ride("south", 0, 1, at_s=5))
    assert [driver.announced(1), driver.announced(2)] == [[("move", 0, -1)], [("move", 29, -1)]]


@pytest.mark.parametrize(("wall_clock", "moves"), [(True, [("turn", None, 0, 480)]), (False, [])])
def test_on_the_wall_clock_a_tick_sends_a_vehicle_back_to_where_riders_were(wall_clock, moves):
    driver = rebalancing([Van(0)])
    driver.request(Ride("a", 0, 4))
    if wall_clock:
        driver.use_the_wall_clock()
    for second in range(3600):
        driver.tick(second)
    assert driver.finish()[0][2:] == moves


@pytest.mark.parametrize(("at_s", "moves"), [(120, [("turn", None, 9, 660)]), (121, [])])
def test_a_vehicle_with_a_later_booking_is_moved_only_if_it_is_back_in_time(at_s, moves):
    # There and back takes 1,080 s, and the booking is at 1,200 s.
    driver = rebalancing([Van(0)])
    driver.request(Ride("booked", 0, 1, at_s=1200, booked_s=0))
    driver.request(FAR._replace(at_s=at_s))
    served = [("pickup", "booked", 0, 1200), ("dropoff", "booked", 1, 1260)]
    assert driver.finish() == [moves + served]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_move_before_a_later_booking_is_given_up_for_a_rider(strategy):
    # With the move to 9 kept, the van would be back at 0 only at 1,440 s.
    driver = rebalancing([Van(0)], strategy=strategy)
    driver.request(Ride("booked", 0, 1, at_s=1200, booked_s=0))
    driver.request(FAR._replace(at_s=120))
    assert driver.request(Ride("near", 1, 0, at_s=210)) == Accepted(0, 300, 360)
    assert driver.finish()[0][-2] == ("pickup", "booked", 0, 1200)


def test_a_retired_vehicle_is_not_moved():
    driver = rebalancing([Van(1), Van(0)])
    driver.retire(0)
    driver.request(FAR)
    assert driver.finish() == [[], [("turn", None, 9, 540)]]


def test_retiring_a_vehicle_ends_its_move_at_the_next_junction():
    driver = rebalancing([Van(0)])
    driver.request(FAR)
    driver.tick(90)
    driver.retire(0)
    assert driver.finish() == [[("turn", None, 2, 120)]]


def test_a_rejection_calls_out_few_of_a_large_reserve():
    driver = rebalancing([Van(0)] * 100, vehicle_cost_s=None)
    driver.request(FAR)
    assert 1 <= sum(map(bool, driver.finish())) <= 10


def test_nothing_is_moved_in_a_prebooked_run():
    driver = rebalancing([Van(0), Van(9)], booking="prebooked")
    for k in range(5):
        driver.request(Ride(f"r{k}", 0, 1, at_s=600 * k))
    assert driver.finish()[1] == []


def _after_a_restart(memory, **settings):
    driver = rebalancing([Van(0)], **settings)
    driver.scheduler.recall(memory)
    driver.use_the_wall_clock()
    driver.tick(10)
    return driver.announced(0)


def _memory(nodes=10):
    driver = rebalancing([Van(0)], nodes)
    driver.request(Ride("far", nodes - 1, 0))
    return driver.scheduler.remember()


@pytest.mark.parametrize("window_s", [300, 600])
def test_demand_is_remembered_over_a_restart(window_s):
    assert _after_a_restart(_memory(), window_s=window_s) == [("move", 9, -1)]


def test_a_damaged_memory_or_one_of_another_map_is_ignored():
    for memory in (b"", b"\x00nonsense", _memory()[:-3], _memory(nodes=30)):
        assert _after_a_restart(memory) == []


def test_the_memory_does_not_grow_with_the_requests():
    driver, sizes = rebalancing([Van(0)]), []
    for k in range(400):
        driver.request(Ride(f"r{k}", k % 10, 5, at_s=3600 * k))
        sizes.append(len(driver.scheduler.remember()))
    assert max(sizes) == max(sizes[:20])


@pytest.mark.parametrize(("first", "rounds_s"), [(Ride("a", 0, 1), [10, 20]), (FAR, [5, 10, 15])])
def test_rounds_are_rarer_while_nobody_is_rejected(monkeypatch, first, rounds_s):
    def take_stock(*given):
        held_ms.append(given[2].now_ms)
        return supply.take_stock(*given)

    driver, held_ms = rebalancing([Van(0)]), []
    driver.request(first)
    monkeypatch.setattr(rebalancer, "take_stock", take_stock)
    driver.use_the_wall_clock()
    for second in range(rounds_s[-1] + 1):
        driver.tick(second)
    assert held_ms == list(map(ms_at, rounds_s))


def test_a_rejection_brings_the_next_round_forward():
    driver = rebalancing([Van(0), Van(0)])
    driver.request(Ride("a", 0, 1))
    driver.request(FAR._replace(at_s=5))
    assert driver.announced(1) == [("move", 9, -1)]
