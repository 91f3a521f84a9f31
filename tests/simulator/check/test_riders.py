import pytest


@pytest.mark.parametrize(
    ("pickup", "kinds"),
    [
        (99.999, ["early_pickup"]),
        (100, []),
        (400, []),
        (400.001, ["late_pickup", "late_dropoff"]),
    ],
)
def test_pickup_lies_in_its_window(run, pickup, kinds):
    run.one_ride(asked=100, booked=0, pickup=pickup, dropoff=pickup + 120)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("party", "boarding"), [((1, 0), 10), ((0, 1), 90)])
@pytest.mark.parametrize(("over", "kinds"), [(0, []), (0.001, ["late_dropoff"])])
def test_the_partys_own_boarding_extends_its_deadline(run, party, boarding, over, kinds):
    run.summary |= {"boarding_s": 10, "wheelchair_boarding_s": 90, "wheelchair_places": 1}
    run.one_ride(party=party, dropoff=120 + 300 + boarding + over)
    assert run.kinds() == kinds


def test_a_violation_names_the_place_and_the_numbers(run):
    run.one_ride(pickup=300.5, dropoff=420.5)
    assert [str(violation) for violation in run.write().check()] == [
        (
            "stops.csv, line 3, vehicle 'v', request 'a': "
            "picked up 300.5 s after the requested time; the window is 300 s"
        ),
        (
            "stops.csv, line 4, vehicle 'v', request 'a': dropped off 420.5 s after the requested "
            "time; the limit is 420 s (direct 120 s, window 300 s, boarding 0 s)"
        ),
    ]


def test_a_late_pickup_in_trips_csv_alone_is_named(run):
    run.one_ride()
    found = run.write().edit("trips.csv", "08:01:00", "08:06:00").check()
    assert [(v.kind, v.file, v.line) for v in found] == [
        ("late_pickup", "trips.csv", 2),
        ("files_disagree", "stops.csv", 3),
    ]


def ask_from(run, point):
    run.served("a", (point, 3), (60, 180))
    run.drive((0, "start", 0), (60, "pickup a", 1), (180, "dropoff a", 3))


@pytest.mark.parametrize(("point", "kinds"), [(1.5, []), (1.51, ["wrong_place"])])
def test_a_stop_is_at_the_nearest_node(run, point, kinds):
    ask_from(run, point)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("max_snap_m", "kinds"), [(40, []), (39, ["wrong_place"])])
def test_a_stop_is_within_the_snapping_limit(run, max_snap_m, kinds):
    run.summary["max_snap_m"] = max_snap_m
    ask_from(run, 1.4)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("point", "kinds"), [(1.87, []), (1.88, ["wrong_place"])])
def test_a_map_with_roads_allows_75_m_more(run, point, kinds):
    # 87 m from the stop and 13 m from node 2 is 74 m more; 88 m and 12 m is 76 m more.
    run.lay_street(boarding_edges=[(0, 1), (1, 2), (2, 3)])
    ask_from(run, point)
    assert run.kinds() == kinds


@pytest.mark.parametrize(("road", "kinds"), [((0, 1), []), ((1, 2), ["wrong_place"])])
def test_a_point_on_a_node_stays_there_if_one_may_board_there(run, road, kinds):
    run.lay_street(nodes_at=[0, 1, 1.2, 3, 4], boarding_edges=[road, (3, 4)])
    ask_from(run, 1.2)
    assert run.kinds() == kinds


def test_a_dropoff_elsewhere_is_named(run):
    run.served("a", (1, 3), (60, 120))
    run.drive((0, "start", 0), (60, "pickup a", 1), (120, "dropoff a", 2))
    [found] = run.write().check()
    assert found.message.startswith("the dropoff is 100.0 m from the point asked for")
