"""Drivers with no dispatcher, on the line: 500 m and about 60 s from one place to the next."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.driver import roads_of
from tests.support.networks import LON, line
from tripfit.schedules.stops import StopKind
from tripfit.settings import Settings
from tripfit.times import HOUR_MS, MINUTE_MS, NEVER_MS, to_ms
from tripfit_simulator.street.driver import Driver
from tripfit_simulator.street.errands import Duty, Errand
from tripfit_simulator.street.kerb import RecordedKerb
from tripfit_simulator.street.world import World


def ride(name, pickup, dropoff, from_ms=0):
    return [
        Errand(StopKind.PICKUP, pickup, name, from_ms, seats=1),
        Errand(StopKind.DROPOFF, dropoff, name, seats=1),
    ]


class Scene:
    def __init__(self):
        self.world, self.kerb = World(line(), roads_of(line()), 1, seed=0), RecordedKerb(["absent"])
        self.kerb.waiting |= {"a", "b", "absent"}
        self.sent = []  # Each report, with the time at which it went out.

    def driver(self, listed, name="v", **duty):
        duty = Duty(**{"seats": 4, "wheelchair_places": 0} | duty)
        driver = Driver(self.world, self.kerb, Settings(boarding_s=30), name, duty, 0, 0)
        driver.hear(listed, 0)
        return driver

    def run(self, driver, until_ms=HOUR_MS):
        while (now_ms := driver.next_ms) <= until_ms:
            self.sent += [(now_ms, report) for report in driver.act(now_ms)]

    def into_a_dead_spot(self, driver):
        """Send a driver up and down until the signal is lost, and return the time."""
        while True:
            now_ms, goal = driver.next_ms, driver.errands.first()
            if goal is None:
                driver.hear([Errand(StopKind.MOVE, 9 if driver.car.place < 5 else 0)], now_ms)
            self.run(driver, now_ms)
            if not driver.phone.has_signal(now_ms + 200_000):
                return now_ms

    def done(self):
        return [(it.kind, it.request_id, it.node) for it in self.kerb.visits if it.kind != "start"]

    def taps(self):
        return [(it.kind, to_ms(it.time)) for _, it in self.sent if it.request_id]


@pytest.fixture
def scene():
    return Scene()


def test_a_driver_waits_for_the_rider_and_taps_at_each_step(scene):
    scene.run(scene.driver(ride("a", 2, 5, from_ms=30 * MINUTE_MS)))
    assert scene.done() == [("pickup", "a", 2), ("dropoff", "a", 5)]
    arrived, boarded, alighted = scene.taps()
    assert arrived[0] == "arrived"
    assert 20 * MINUTE_MS < arrived[1] < 30 * MINUTE_MS  # It did not set off at once.
    assert boarded == ("boarded", 30 * MINUTE_MS + 30_000)
    assert alighted == ("alighted", scene.kerb.visits[-1].time_ms)
    assert [leg.length_m for leg in scene.kerb.legs] == [0, 1000, 1500]


def test_a_no_show_is_reported_after_the_boarding_time(scene):
    scene.run(scene.driver(ride("absent", 0, 5)))
    assert scene.done() == [("no_show", "absent", 0)]
    assert scene.taps() == [("arrived", 0), ("no_show", 30_000)]


def test_a_rider_whom_another_has_fetched_is_passed_by(scene):
    scene.run(scene.driver(ride("a", 1, 9), "first"))
    scene.run(scene.driver([*ride("a", 1, 9), *ride("b", 2, 3)], "second"))
    assert scene.done()[2:] == [("turn", None, 1), ("pickup", "b", 2), ("dropoff", "b", 3)]


def test_a_rider_on_board_is_set_down_even_if_the_list_loses_them(scene):
    scene.run(driver := scene.driver(ride("a", 0, 9)), MINUTE_MS)
    driver.hear([], MINUTE_MS)
    scene.run(driver)
    assert scene.done() == [("pickup", "a", 0), ("dropoff", "a", 9)]


def test_a_full_vehicle_comes_back_for_a_rider(scene):
    (on_a, off_a), (on_b, off_b) = ride("a", 1, 3), ride("b", 2, 4)
    scene.run(scene.driver([on_a, on_b, off_a, off_b], seats=1))
    assert [node for *_, node in scene.done()] == [1, 3, 2, 4]


def test_a_driver_is_home_for_the_end_of_the_shift_and_then_falls_silent(scene):
    driver = scene.driver([], start_ms=HOUR_MS, end_ms=3 * HOUR_MS, home=4)
    scene.run(driver, 10 * HOUR_MS)
    assert [(it.kind, it.node, it.time_ms) for it in scene.kerb.visits] == [
        ("start", 0, HOUR_MS),
        ("end", 4, 3 * HOUR_MS),
    ]
    times_ms = [at_ms for at_ms, _ in scene.sent]
    assert times_ms[0] == HOUR_MS
    assert max(b - a for a, b in pairwise(times_ms)) < 40_000
    assert driver.next_ms == NEVER_MS


def test_positions_come_every_ten_seconds_and_are_some_ten_metres_off(scene):
    scene.into_a_dead_spot(scene.driver([]))
    east_m = [abs(it.position.lon - LON) * 71_475 for _, it in scene.sent]
    assert np.quantile(east_m, 0.68) == pytest.approx(10, rel=0.15)
    assert np.median(np.diff([at_ms for at_ms, _ in scene.sent])) == pytest.approx(10_000, rel=0.05)


def test_in_a_dead_spot_no_list_is_heard_and_taps_come_late(scene):
    now_ms = scene.into_a_dead_spot(driver := scene.driver([]))
    here = driver.car.place
    driver.errands.hear(ride("a", here, here))  # As if it had just come through.
    driver.hear(ride("b", here, here), now_ms)
    scene.sent.clear()
    scene.run(driver, now_ms + HOUR_MS)
    back_ms = scene.sent[0][0]
    assert back_ms > now_ms + 200_000
    batch = [(it.kind, it.request_id) for at_ms, it in scene.sent[:4] if at_ms == back_ms]
    assert batch == [("arrived", "a"), ("boarded", "a"), ("alighted", "a"), ("position", None)]
    assert to_ms(scene.sent[2][1].time) < back_ms
    fetched_ms = next(it.time_ms for it in scene.kerb.visits if it.request_id == "b")
    assert fetched_ms == back_ms
