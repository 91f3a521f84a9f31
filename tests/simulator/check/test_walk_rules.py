"""Planted faults in walks. The street's nodes are 80 s apart on foot, and 60 s by vehicle."""

import pytest

from tests.simulator.check.conftest import place


def ride(run, *, stops=(1, 3), times=(80, 200), walks=(80, 80), doors=(0, 4), **columns):
    """The vehicle starts at the pick-up. "a" asks at 0 s to go from node 0 to node 4."""
    run.summary = {"walk_s": 100} | run.summary
    run.served("a", (0, 4), times)
    run.drive(
        (0, "start", stops[0]), (times[0], "pickup a", stops[0]), (times[1], "dropoff a", stops[1])
    )
    for k, end in enumerate(("pickup", "dropoff")):
        columns |= {f"{end}_walk_s": walks[k], f"{end}_door_node": doors[k]}
    run.cells = columns
    return run.kinds()


def test_a_ride_between_two_walks_passes(run):
    assert ride(run) == []


@pytest.mark.parametrize("told_s", [160, 80])
def test_a_walk_that_is_too_long_is_caught_whatever_is_said_of_it(run, told_s):
    assert ride(run, stops=(2, 3), times=(160, 220), walks=(told_s, 80)) == ["long_walk"]
    assert "the limit is 100 s" in str(run.check()[0])


def test_a_walk_that_is_told_as_shorter_than_it_is(run):
    assert ride(run, walks=(80, 70)) == ["long_walk"]


@pytest.mark.parametrize("own", [{"walk_s": 60}, {"walk_s": 0}])
def test_a_requests_own_limit_counts(run, own):
    assert ride(run, **own) == ["long_walk"] * 2


def test_a_wheelchair_may_not_be_made_to_walk(run):
    run.summary["wheelchair_places"] = 1
    ride(run)
    run.trips[0][-1] = 1
    assert run.kinds() == ["long_walk"] * 2


def test_a_pickup_that_the_rider_could_not_have_reached(run):
    assert ride(run, times=(79, 200)) == ["unreachable_pickup"]
    assert "1 s before the rider could have walked here" in str(run.check()[0])


def test_a_place_across_a_river_is_not_near(run):
    run.lay_street(
        nodes_at=[0, 1, 2, 3, 0.2]
    )  # Node 4 lies 20 m from node 0, but no way joins them.
    run.summary["walk_s"] = 100
    run.served("a", (0, 3), (80, 140))
    run.drive((0, "start", 0.2), (80, "pickup a", 0.2), (140, "dropoff a", 3))
    run.cells = {"pickup_walk_s": 16, "pickup_door_node": 0, "dropoff_door_node": 3}
    assert "long_walk" in run.kinds()


@pytest.mark.parametrize(("over_s", "kinds"), [(0, []), (0.001, ["late_dropoff"])])
def test_the_last_walk_must_end_within_the_promise_from_door_to_door(run, over_s, kinds):
    assert ride(run, times=(80, 240 + 300 - 80 + over_s)) == kinds


def test_a_door_that_is_not_the_riders(run):
    assert "wrong_place" in ride(run, doors=(1, 4))


@pytest.mark.parametrize(
    ("summary", "columns", "kinds"),
    [
        ({}, {}, ["wrong_place"]),
        ({"stops_on_request": True}, {}, []),
        ({"stops_on_request": True}, {"stops_only": 1}, ["wrong_place"]),
    ],
)
def test_a_dropoff_at_no_named_stop(run, summary, columns, kinds):
    run.summary |= {"stops": "stops.txt"} | summary
    rows = (f"Stop {node},{place(node)[0]},{place(node)[1]}" for node in (1, 4))
    (run.folder / "named_stops.csv").write_text("\n".join(["name,lat,lon", *rows]))
    assert ride(run, **columns) == kinds
