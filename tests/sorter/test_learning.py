import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import plain_sorter
from tests.support.driver import Driver, Ride, Van
from tests.support.networks import line
from tests.support.runs import town, town_rides
from tripfit_sorter.learning import Learner, mid_rank

FLEET = 100


def succeed(learner, *, own, index, times=1):
    """Report a winner that stood at `index` in the list, and at `own` by each measure alone."""
    values = np.array([np.roll(-np.arange(FLEET, dtype=float), -rank) for rank in own])
    for _ in range(times):
        learner.on_success(np.arange(FLEET), values, 0, index)


@given(st.lists(st.sampled_from([1, 2, 3, math.nan, math.inf, -math.inf]), min_size=1), st.data())
def test_mid_ranks_agree_with_plain_python(row, data):
    column = data.draw(st.integers(0, len(row) - 1))
    assert mid_rank(np.array(row, float), column) == plain_sorter.mid_rank(row, column)


@pytest.mark.parametrize("measures", [1, 2, 4])
def test_weights_agree_with_plain_python(measures):
    rng, learner, plain = random.Random(0), Learner(measures), plain_sorter.Weights(measures)
    for step in range(1300):
        # Each measure has its good spell, so that weights fall to the floor and rise from it.
        good = step // 400 % measures
        own = [rng.randrange(3 if m == good else FLEET) for m in range(measures)]
        index = rng.randrange(10)
        succeed(learner, own=own, index=index)
        plain.learn(own, index)
        assert learner.weights == pytest.approx(plain.shares)


def test_tied_vehicles_share_their_mid_rank():
    row = np.array([3.0, 1, 3, 3, 2])
    assert [mid_rank(row, column) for column in range(5)] == [1, 4, 1, 1, 3]


def test_a_measure_that_ranks_the_winner_earlier_gains_and_one_that_ranks_it_later_loses():
    learner = Learner(3)
    succeed(learner, own=[0, 5, 50], index=5)
    early, same, late = learner.weights
    assert early > 1 / 3 > late
    assert early > same > late


def test_the_winner_is_found_by_its_number_not_its_place():
    learner = Learner(2)
    learner.on_success(np.array([7, 0, 1]), np.array([[9.0, 1, 1], [1, 9, 9]]), 7, 1)
    assert learner.weights[0] > learner.weights[1]


def test_weights_sum_to_one_and_a_fallen_measure_keeps_enough_to_return():
    learner = Learner(3)
    succeed(learner, own=[0, 99, 99], index=3, times=3000)
    assert learner.weights.sum() == pytest.approx(1)
    assert 0.01 < learner.weights.min() < 0.05
    succeed(learner, own=[99, 0, 99], index=3, times=1500)
    assert learner.weights.sum() == pytest.approx(1)
    assert learner.weights[1] > 0.9


def test_only_the_last_thousand_successes_move_the_weights():
    learner = Learner(2)
    succeed(learner, own=[0, 9], index=3)
    succeed(learner, own=[3, 3], index=3, times=998)
    shares = [learner.weights[0]]
    for _ in range(2):  # The 1,000th success still has the first in view; the next has not.
        succeed(learner, own=[3, 3], index=3)
        shares.append(learner.weights[0])
    assert shares[1] > shares[0] + 1e-6
    assert shares[2] == pytest.approx(shares[1], abs=1e-12)


def test_only_the_last_thousand_successes_set_the_cutoff():
    learner = Learner(1)
    learner.cutoff(1, 1)  # In a fleet of one there is nothing to relax.
    succeed(learner, own=[0], index=99)
    succeed(learner, own=[0], index=4, times=999)
    assert learner.cutoff(FLEET, 1) == 6  # The mean index is 4.095, and indices count from 0.
    succeed(learner, own=[0], index=4)
    assert [learner.cutoff(FLEET, batch) for batch in (1, 4, 8)] == [5, 8, 8]


def test_the_cutoff_tightens_on_success_and_relaxes_on_rejection():
    vans = [Van(0)] * FLEET
    driver = Driver(line(), vans, strategy="fitness", measures="detour,pocket,reward", batch=4)

    def cutoff_after(rides):
        for ride in rides:
            driver.request(ride)
        return driver.learned()[1]

    def easy(numbers):
        return (Ride(f"r{k}", 0, 0, at_s=k) for k in numbers)

    assert cutoff_after([]) == FLEET
    assert FLEET > cutoff_after(easy(range(500))) > (tight := cutoff_after(easy(range(500, 1500))))
    assert len(driver.advice["r1499"].vehicles) == tight
    assert cutoff_after([Ride("no cut-off's fault", 0, 1, at_s=1500, passengers=9)]) == tight
    assert (relaxed := cutoff_after([Ride("far", 9, 8, at_s=1500)])) > tight
    # However long the rejections last, one run of successes undoes them.
    assert cutoff_after(Ride(f"far{k}", 9, 8, at_s=1500) for k in range(1100)) == FLEET
    assert cutoff_after(easy(range(1500, 3000))) < relaxed


def weights_after_a_morning(nodes=range(0, 1400, 20), **settings):
    rng = np.random.default_rng(0)

    def nearness(pockets):
        return -pockets.new_m[0]

    def noise(pockets):
        return rng.random(len(pockets.vehicles))

    vans = [Van(node, wheelchair_places=1) for node in nodes]
    driver = Driver(town(), vans, strategy="fitness", measures=[noise, nearness], **settings)
    for ride in town_rides(random.Random(0), 600):
        driver.request(ride)
    return driver.learned()[0]


def test_in_a_run_a_measure_that_predicts_well_gains_weight_and_noise_loses_it():
    weights = weights_after_a_morning()
    assert weights["nearness"] > 0.8
    assert 0 < weights["noise"] < 0.2


def test_noise_loses_weight_when_a_large_fleet_starts_at_one_depot():
    # Noise breaks the ties at the depot, so it takes the lead, and then chooses who can win.
    assert weights_after_a_morning(nodes=[700] * 1000, window_s=600)["noise"] < 0.2


@pytest.mark.parametrize(("batch", "indices"), [(2, [1, 0, 1]), (1, [1, 2, 1])])
def test_a_winner_is_judged_within_the_first_batch_or_else_against_all(batch, indices):
    def by_number(pockets):
        return -pockets.vehicles

    def backwards(pockets):
        return pockets.vehicles

    driver = Driver(
        line(),
        [Van(9), Van(0), Van(9), Van(9)],
        measures=[by_number, backwards],
        batch=batch,
        strategy="fitness",
    )
    driver.learner.weights[:] = 0.9, 0.1
    assert driver.request(Ride("a", 0, 1)).vehicle == 1
    assert driver.learner.indices[0].tolist() == indices


def test_weights_can_be_fixed():
    assert weights_after_a_morning(learn_weights=False) == {"noise": 0.5, "nearness": 0.5}
