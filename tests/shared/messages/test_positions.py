from tests.support.day import when
from tripfit.messages.commands import Report
from tripfit.messages.positions import Latest


def test_each_vehicle_keeps_its_place_in_the_queue_and_its_latest_two():
    latest = Latest()
    for name, at_s in (("a", 5), ("b", 0), ("a", 15), ("a", 0), ("c", 0), ("a", 10)):
        latest.add(Report(name, "position", time=when(at_s)), (name, at_s))
    assert list(latest.take(2)) == [("a", 10), ("a", 15), ("b", 0)]
    assert list(latest.take()) == [("c", 0)]
    assert not latest
