import pytest


@pytest.mark.parametrize(
    ("party", "kinds"),
    [((1, 0), []), ((2, 0), ["overload"]), ((1, 1), []), ((0, 2), ["overload"])],
)
def test_seats_and_wheelchair_places_are_counted_apart(run, party, kinds):
    run.summary |= {"capacity": 2, "wheelchair_places": 2}
    run.served("a", (0, 2), (0, 120), party=(1, 1))
    run.served("b", (1, 2), (60, 120), party=party)
    run.drive((0, "start", 0), (0, "pickup a", 0), (60, "pickup b", 1))
    run.drive((120, "dropoff a", 2), (120, "dropoff b", 2))
    assert run.kinds() == kinds


@pytest.mark.parametrize(("order", "kinds"), [(1, []), (-1, ["overload"])])
def test_a_full_vehicle_empties_before_it_fills(run, order, kinds):
    run.served("a", (0, 1), (0, 60), party=(2, 0))
    run.served("b", (1, 2), (60, 120), party=(2, 0))
    swap = [(60, "dropoff a", 1), (60, "pickup b", 1)][::order]
    run.drive((0, "start", 0), (0, "pickup a", 0), *swap, (120, "dropoff b", 2))
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("settings", "least"), [({}, 120), ({"boarding_s": 10}, 130), ({"speed_factor": 2}, 60)]
)
@pytest.mark.parametrize(("spare", "kinds"), [(50, []), (0, []), (-0.001, ["impossible_leg"])])
def test_a_leg_takes_boarding_and_the_quickest_route(run, settings, least, spare, kinds):
    run.summary |= settings
    run.one_ride(dropoff=60 + least + spare)
    assert run.kinds() == kinds


def test_no_boarding_time_is_spent_at_a_dropoff(run):
    run.summary["boarding_s"] = 10
    run.one_ride(dropoff=190)
    run.drive((250, "turn", 4))
    assert run.kinds() == []


@pytest.mark.parametrize(("shortcut", "kinds"), [((1, 3), []), ((3, 1), ["impossible_leg"])])
def test_a_one_way_street_helps_one_way(run, shortcut, kinds):
    run.lay_street(more_edges={shortcut: 5_000})
    run.one_ride(dropoff=65)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("node", "kinds"), [(4.004, []), (4.006, ["off_map"])])
def test_a_stop_is_within_half_a_metre_of_a_node(run, node, kinds):
    run.one_ride()
    run.drive((240, "turn", node))
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("hint", "kinds"), [(4, ["impossible_leg"]), (1, []), ("", []), (2, []), ("x", [])]
)
def test_node_tells_apart_only_nodes_that_share_a_place(run, hint, kinds):
    run.lay_street(nodes_at=[0, 1, 2, 3, 1])  # Node 4 is a bridge over node 1, 240 s from node 0.
    run.drive((0, "start", 0, 3), (60, "turn", 1, hint))
    assert run.kinds() == kinds


@pytest.mark.parametrize(("booking", "first"), [("live", -50), ("prebooked", 0)])
@pytest.mark.parametrize(("sooner", "kinds"), [(0, []), (0.001, ["early_start"])])
def test_no_vehicle_starts_before_the_first_request(run, booking, first, sooner, kinds):
    run.summary["booking"] = booking
    run.one_ride(booked=-50, start=first - sooner)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("booking", "booked", "pickup", "kinds"),
    [
        ("live", None, 160, []),
        ("live", None, 159.999, ["early_start"]),
        ("live", 40, 100, []),
        ("live", 40.001, 100, ["early_start"]),
        ("prebooked", None, 100, []),
    ],
)
def test_no_vehicle_sets_off_for_a_request_not_yet_known(run, booking, booked, pickup, kinds):
    run.summary["booking"] = booking
    run.rejected("first", asked=0)
    run.one_ride(asked=100, booked=booked, pickup=pickup, dropoff=300)
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("turn", "settings", "kinds"),
    [
        (160, {}, []),
        (159.999, {}, ["early_start"]),
        (60, {"rebalance": True}, []),
        (60, {"reoptimise": True}, []),
        (60, {"booking": "prebooked"}, []),
    ],
)
def test_a_turn_cannot_hide_an_early_start(run, turn, settings, kinds):
    run.summary |= {"rebalance": False, "reoptimise": False} | settings
    run.rejected("first", asked=0)
    run.served("a", (1, 2), (160, 220), asked=100)
    run.drive((0, "start", 0), (turn, "turn", 1), (160, "pickup a", 1), (220, "dropoff a", 2))
    assert run.kinds() == kinds


def test_a_vehicle_with_a_rider_may_be_diverted(run):
    # Heading for 4 with "a", it hears of "b" at 30, and turns at 1 to fetch it.
    run.summary |= {"rebalance": False, "reoptimise": False}
    run.served("a", (0, 4), (0, 360))
    run.served("b", (0, 4), (120, 360), asked=30)
    run.drive((0, "start", 0), (0, "pickup a", 0), (60, "turn", 1), (120, "pickup b", 0))
    run.drive((360, "dropoff a", 4), (360, "dropoff b", 4))
    assert run.kinds() == []
