"""The words in a driver's list. Nodes are 60 s apart, and `a` starts at node 0."""

import pytest

from tripfit.messages.commands import Breakdown
from tripfit.messages.notices import Ride, StopList
from tripfit.roads.street_names import StreetNames

HOUR_S = 3600


@pytest.fixture
def day(day):
    day.street_names = StreetNames.of([f"Street {node}" for node in range(20)])
    day.restart()
    return day


def names(day, vehicle):
    stored = day.vehicles()[vehicle].stop_list()
    assert [it for it in day.of_kind(StopList) if it.vehicle_id == vehicle][-1] == stored
    return [it.name for it in stored.stops]


def test_a_fetch_after_a_breakdown_is_named_after_its_street(day):
    day.book("r", 1, 9, at_s=0, pickup_name="Home", dropoff_name="Clinic")
    assert names(day, "a") == ["Home", "Clinic"]
    day.until(150)
    day.add("b", node=2)
    day.tell(Breakdown("a", day.point(3)))
    assert names(day, "b") == ["Street 3", "Clinic"]


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("hour", [1, 6, 20])  # Near; both near and on a page; on a page.
def test_a_rides_new_words_reach_its_stops_wherever_they_are_stored(day, hour, restart):
    for it in range(1, 21):
        day.book(f"r{it}", 1, 2, at_s=it * HOUR_S, pickup_name="Home")
    day.until(1)
    if restart:
        day.restart()
    day.amend(f"r{hour}", pickup_name="Back door", dropoff_name="Ward 3")
    expected = ["Home", "Street 2"] * 20
    expected[2 * hour - 2 : 2 * hour] = ["Back door", "Ward 3"]
    assert names(day, "a") == expected
    assert day.of_kind(Ride)[-1].dropoff_name == "Ward 3"
    assert len(day.batch.pages) <= 1
