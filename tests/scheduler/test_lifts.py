"""Sparing the vans with a lift. Nodes are 60 s apart, and the window is 300 s."""

import pytest

from tests.support.day import Day
from tests.support.driver import STRATEGIES, Accepted, Driver, Ride, Van
from tests.support.networks import line
from tests.support.watching import Watcher
from tripfit.messages.commands import Breakdown


def lift(node):
    return Van(node, wheelchair_places=1)


@pytest.fixture
def town():
    days = []

    def town(**settings):
        days.append(day := Day(line(20), **settings))
        day.add("lift", node=0, wheelchair_places=1)
        return day

    yield town
    for day in days:
        day.close()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("cost_s", "van"), [(481, 1), (479, 0), (0, 0)])
def test_a_party_on_foot_takes_another_van_unless_that_costs_more_than_the_lift(
    strategy, cost_s, van
):
    # The other van adds 120 s of driving and as much waiting. Half the fleet has no lift.
    driver = Driver(line(), [lift(0), Van(2)], strategy=strategy, lift_cost_s=cost_s)
    assert driver.request(Ride("a", 0, 1)).vehicle == van


@pytest.mark.parametrize(("others", "van"), [(1, 0), (3, 1)])
def test_the_scarcer_the_lifts_the_more_is_spent_to_spare_one(others, van):
    # Against the same 240 s stand a half of 400 s, and then three quarters.
    driver = Driver(line(), [lift(0), *[Van(2)] * others], lift_cost_s=400)
    assert driver.request(Ride("a", 0, 1)).vehicle == van


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_party_on_foot_gets_the_lift_van_rather_than_a_refusal(strategy):
    driver = Driver(line(), [lift(0), Van(9)], strategy=strategy, lift_cost_s=86_400)
    assert driver.request(Ride("a", 0, 1)) == Accepted(0, 0, 60)


def test_reoptimisation_frees_the_lift_once_another_van_is_there():
    driver = Watcher(line(), [lift(0)], reoptimise=True)
    assert driver.request(Ride("a", 2, 3, at_s=600, booked_s=0)).vehicle == 0
    driver.add(Van(5))  # Its way to `a` is 60 s longer.
    assert driver.request(Ride("b", 0, 1, passengers=0, wheelchairs=1)).vehicle == 0
    assert [node for _, node, _ in driver.announced(1)] == [2, 3]


@pytest.mark.parametrize(("cost_s", "van"), [(None, "far"), (0, "lift")])
def test_a_rescue_spares_the_lift(town, cost_s, van):
    day = town(lift_cost_s=cost_s)
    day.add("broken", node=1)
    day.add("far", node=3)
    assert day.book("x", 1, 2, at_s=100)[0] == "broken"
    day.tell(Breakdown("broken"))
    assert day.ride("x").vehicle_id == van


@pytest.mark.parametrize(
    ("settings", "makes_room"),
    [({}, True), ({"lift_cost_s": 0}, False), ({"reoptimise": False}, False)],
)
def test_a_rider_on_foot_gives_way_to_a_wheelchair(town, settings, makes_room):
    day = town(**{"reoptimise": True} | settings)
    assert day.book("on foot", 5, 12)[0] == "lift"
    day.add("plain", node=9)
    # The lift van can just be at node 5 in time, but not by way of 1 and 0.
    answer = day.book("chair", 1, 0, passengers=0, wheelchairs=1, window_s=60)
    assert answer == (("lift", 60, 120) if makes_room else "no_vehicle_in_time")
    assert day.ride("on foot").vehicle_id == ("plain" if makes_room else "lift")
