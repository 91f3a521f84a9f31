import pytest
from hypothesis import given, settings

from tests.support.brute_force import run_and_judge
from tests.support.driver import BOOKINGS
from tests.support.scenarios import rngs, scenario

pytestmark = pytest.mark.parametrize("booking", BOOKINGS)


@settings(max_examples=150)
@given(rng=rngs)
def test_exact_takes_the_cheapest_insertion_and_of_equals_the_lowest_vehicle(booking, rng):
    _, judged = run_and_judge(scenario(rng, booking))
    for decision in judged:
        assert decision.chosen == decision.cheapest()


@settings(max_examples=60)
@given(rng=rngs)
def test_exact_is_exact_in_traffic_that_changes_by_the_hour(booking, rng):
    _, judged = run_and_judge(scenario(rng, booking, rides=24).in_traffic(rng))
    for decision in judged:
        assert decision.chosen == decision.cheapest()


@settings(max_examples=6)
@given(rng=rngs)
def test_exact_is_exact_in_a_large_fleet(booking, rng):
    _, judged = run_and_judge(scenario(rng, booking, vans=150, rides=40))
    for decision in judged:
        assert decision.chosen == decision.cheapest()


@pytest.mark.parametrize("strategy", ["fitness", "direction"])
@settings(max_examples=25)
@given(rng=rngs)
def test_the_others_take_the_cheapest_of_the_first_feasible_batch(booking, strategy, rng):
    size = rng.randint(1, 4)
    driver, judged = run_and_judge(scenario(rng, booking, vans=10), strategy=strategy, batch=size)
    for decision in judged:
        order = driver.advice[decision.name].vehicles.tolist()
        by_batch = (decision.cheapest(order[k : k + size]) for k in range(0, len(order), size))
        assert decision.chosen == next(filter(None, by_batch), None)


@pytest.mark.parametrize(
    "method",
    [
        {"strategy": "direction"},
        {"strategy": "fitness", "cutoff": False},
        {"strategy": "fitness", "cutoff": False, "measures": "detour,pocket,reward"},
    ],
)
@settings(max_examples=15)
@given(rng=rngs)
def test_with_no_cutoff_a_request_is_rejected_only_if_nothing_fits(booking, method, rng):
    _, judged = run_and_judge(scenario(rng, booking, vans=10), batch=1, **method)
    for decision in judged:
        assert bool(decision.chosen) == bool(decision.least_ms)


@settings(max_examples=40)
@given(rng=rngs)
def test_exact_decides_the_same_however_far_the_sorter_runs_ahead(booking, rng):
    world = scenario(rng, booking, vans=8)
    in_step, behind, in_flight = world.driver(), world.driver(), rng.randint(2, 8)
    for first in range(0, len(world.rides), in_flight):
        rides = world.rides[first : first + in_flight]
        stale = [behind.advise(ride) for ride in rides]
        assert list(map(behind.decide, stale)) == list(map(in_step.request, rides))
    assert behind.finish() == in_step.finish()
