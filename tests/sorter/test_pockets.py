"""Pockets as a user's measure is given them, and the paper's three measures."""

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support import plain_sorter
from tests.support.driver import BOOKINGS, Driver, Ride, Van
from tests.support.networks import line
from tests.support.paths import Paths
from tests.support.scenarios import rngs, scenario
from tripfit_sorter.measures import detour, pocket, reward


class Spy:
    """A measure that keeps what it was last given."""

    def __call__(self, pockets):
        self.seen = pockets
        return pockets.case


def near(expected):
    return pytest.approx(np.array(expected, float), abs=0.01)


@pytest.fixture
def pockets_of():
    """Return a ride's pockets in one van, due at node 2 at 120 s and at node 6 at 360 s."""
    spy = Spy()
    driver = Driver(line(20), [Van(0)], strategy="fitness", measures=[spy], booking="prebooked")
    driver.request(Ride("booked", 2, 6))

    def look(origin, destination, at_s):
        driver.advise(Ride("new", origin, destination, at_s=at_s))
        return spy.seen

    return look


def test_both_events_inside_the_schedule(pockets_of):
    # Nodes are 500 m apart. 0 > 3 > 2 in place of 0 > 2, and 2 > 7 > 6 in place of 2 > 6.
    found = pockets_of(3, 7, at_s=60)
    assert found.new_m == near([[2000], [3000]])
    assert found.old_m == near([[1000], [2000]])
    assert found.gap_s == near([[120], [240]])
    assert detour(found) == near([-2000])
    assert pocket(found) == pytest.approx([(120 + 240) / (2000 + 3000)], rel=0.001)
    assert reward(found) == [1]


def test_the_dropoff_after_the_last_event(pockets_of):
    # 2 > 7 > 6 teaches that old / new is 2 / 3. The drop-off is at 420 s, 1,500 m on from 6.
    found = pockets_of(7, 9, at_s=300)
    assert found.new_m == near([[3000], [1500]])
    assert found.old_m == near([[2000], [1000]])
    assert found.gap_s == near([[240], [60]])
    assert reward(found) == [2]


def test_both_events_after_the_last_with_nothing_learned(pockets_of):
    found = pockets_of(7, 9, at_s=400)
    assert found.new_m == near([[500], [1000]])
    assert found.old_m == near([[0], [0]])
    assert found.gap_s == near([[40], [120]])
    assert reward(found) == [3]


def test_a_missing_old_path_takes_the_ratio_of_the_nearest_filled_bucket(pockets_of):
    pockets_of(3, 7, at_s=60)  # Teaches 1 / 2 at 2,000 m and 2 / 3 at 3,000 m.
    found = pockets_of(7, 19, at_s=400)
    assert found.old_m == near([[500 * 1 / 2], [6000 * 2 / 3]])


def test_a_pocket_of_no_length_has_a_finite_measure(pockets_of):
    assert np.isfinite(pocket(pockets_of(6, 6, at_s=400))).all()


@pytest.mark.parametrize("booking", BOOKINGS)
@settings(max_examples=40)
@given(rng=rngs)
def test_pockets_and_measures_agree_with_plain_python(booking, rng):
    # No grids: their paths end on the very edges of buckets, where rounding decides.
    world, spy, old_paths = scenario(rng, booking, grids=0), Spy(), plain_sorter.OldPaths()
    driver, paths = world.driver(strategy="fitness", measures=[spy]), Paths(world.network)
    for ride in world.rides:
        advice = driver.advise(ride)
        dropoff_s = round(ride.at_s + paths.ms[ride.origin][ride.destination] / 1000, 3)
        ends = (ride.origin, ride.at_s), (ride.destination, dropoff_s)
        plain = [plain_sorter.pockets(world.network, events, *ends) for events in driver.events()]
        cases, *both = zip(*plain, strict=True)
        for each in (*both[0], *both[1]):
            old_paths.learn(each)
        new_m = np.array([[each.new_m for each in row] for row in both])
        old_m = np.array([[old_paths.old_m(each) for each in row] for row in both])
        gap_s = np.array([[each.gap_s for each in row] for row in both])

        assert reward(spy.seen).tolist() == list(cases)
        assert spy.seen.new_m == near(new_m)
        assert spy.seen.gap_s == near(gap_s)
        assert spy.seen.old_m == near(old_m)
        assert detour(spy.seen) == near((old_m - new_m).sum(axis=0))
        assert pocket(spy.seen) == near(gap_s.sum(axis=0) / (new_m.sum(axis=0) + 1))
        driver.decide(advice)
