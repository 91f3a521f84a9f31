from itertools import groupby

from tests.scheduler.drivers.test_positions import seen
from tests.support.day import seconds
from tripfit.messages.notices import Ride, StopList


def test_drift_is_stored_at_once_but_told_only_once_it_comes_to_a_minute(day):
    day.book("x", 4, 6)
    for now_s in range(0, 131, 5):
        seen(day, now_s, 0, 0)
        assert seconds(day.ride("x").pickup_time) == now_s + 240
    told = [(seconds(it.pickup_time), it.at_risk) for it in day.of_kind(Ride)]
    assert told == [(240, False), (300, False), (305, True), (365, True)]
    lists = [seconds(it.stops[0].time) for it in day.of_kind(StopList) if it.stops]
    assert lists == [240, 300, 360]


def test_a_vehicle_that_follows_its_plan_tells_of_every_change(day):
    day.book("x", 4, 6)
    day.report("a", "delay", delay_s=5)
    assert seconds(day.of_kind(Ride)[-1].pickup_time) == 245


def test_a_warning_does_not_flicker_while_an_estimate_wavers_about_its_promise(day):
    day.book("x", 4, 6, window_s=245)
    flags = []
    for k in range(1, 20):
        seen(day, 10 * k, 0, (10 * k - 10 * (k % 2)) * 500 / 60)
        flags.append(day.ride("x").at_risk)
    assert [flag for flag, _ in groupby(flags)] in ([True], [False, True])
