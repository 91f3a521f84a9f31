"""Turn rules at stops and diversions. On the line, an edge takes 60 s and a U-turn 90 s."""

from contextlib import closing
from itertools import pairwise

import pytest
from hypothesis import given, settings

from benchmarks.turns import tally
from tests.support.day import Day
from tests.support.live import at, on_a_line, point, ride, serving
from tests.support.networks import grid, line
from tests.support.scenarios import rngs
from tests.support.turns import busy_town, random_turns_s, u_turns_s, with_turns
from tripfit.roads.approaches import ANYWHERE, choose_approach
from tripfit.roads.index import hub_arrays
from tripfit.settings import UniformFleet
from tripfit_routing.areas import AreaPlan
from tripfit_routing.route_cache import map_edges

STREET = with_turns(line(), u_turns_s(line(), 90))


@pytest.fixture
def day():
    with closing(Day(STREET, window_s=900)) as day:
        day.add("a", 4)
        yield day


@pytest.mark.parametrize("destination", [2, 6])
def test_a_vehicle_that_has_yet_to_work_sets_off_either_way(day, destination):
    assert day.book("x", 4, destination) == ("a", 0, 120)


@pytest.mark.parametrize(("origin", "pickup_s"), [(7, 260), (5, 350)])
def test_a_vehicle_leaves_a_stop_the_way_it_came(day, origin, pickup_s):
    day.book("north", 4, 6)
    day.until(200)
    assert day.book("x", origin, 2 * origin - 6) == ("a", pickup_s, pickup_s + 60)


def test_a_diversion_pays_for_its_u_turn(day):
    day.book("north", 4, 9, dropoff_window_s=2000)
    day.until(30)
    # On to node 5, round, and back past node 4 to node 3.
    assert day.book("x", 3, 2, window_s=240)[1] == 60 + 90 + 120


def test_a_rider_beside_the_vehicle_boards_at_once_whichever_way_it_faces(day):
    day.book("north", 4, 6)
    day.until(200)
    assert day.book("south", 6, 4) == ("a", 200, 200 + 90 + 120)


@pytest.mark.parametrize(("nodes", "dropoff_s"), [((5, 6), 120 + 180), ((6, 5), 120 + 330)])
def test_positions_tell_which_way_a_vehicle_faces(day, nodes, dropoff_s):
    day.book("x", 4, 9)
    for now_s, node in zip((60, 120), nodes, strict=True):
        day.until(now_s)
        day.report("a", "position", node=node)
    assert day.stops("a")[-1] == ("dropoff", "x", pytest.approx(dropoff_s, abs=0.01))


def nodes_driven(day, vehicle):
    """Return every node of the map that a vehicle passed, through all its stops and diversions."""
    router = day.router
    roads, stops = (
        router.snapshot.roads,
        [it.node for it in day.visits() if it.vehicle_id == vehicle],
    )
    stops[0] = choose_approach(roads, ANYWHERE, stops[0], stops[1], hub_arrays(roads, 1)[0])
    nodes = [roads.map_node[stops[0]]]
    for ends in pairwise(stops):
        edges = map_edges(router.network, roads, ends[0], router.routes.between(*ends))
        nodes += router.network.edge_to[edges].tolist()
    return nodes


@settings(max_examples=15)
@given(rng=rngs)
def test_no_vehicle_makes_a_forbidden_turn_or_is_quicker_than_its_turns_allow(rng):
    turns_s = random_turns_s(rng, grid(4, 3))
    with closing(busy_town(rng, turns_s=turns_s)) as day:
        for vehicle in "abc":
            nodes = nodes_driven(day, vehicle)
            runs = [tuple(nodes[k : k + size]) for k in range(len(nodes)) for size in (3, 4, 5)]
            assert all(turns_s.get(run, 0) is not None for run in runs)
            visits = [it for it in day.visits() if it.vehicle_id == vehicle]
            for before, after in pairwise(visits[1:]):
                least_ms = day.router.routes.between(before.node, after.node).time_ms
                assert after.time_ms - before.time_ms >= least_ms


def test_the_api_draws_a_route_round_a_forbidden_turn(tmp_path):
    # 2 - 3   Turning left at 1 is forbidden, and so the way from 0 to 3 is by 2.
    # |   |
    # 0 - 1
    square = with_turns(grid(2, 2), {(0, 1, 3): None})
    with serving(tmp_path, on_a_line(network=square)) as api:
        api.book(ride("x", 0, 0, at_s=60, booked_at=at(0)) | {"dropoff": point(1, east_m=500)})
        _, leg = api.read("/v1/vehicles/v0/route")
        roads = api.read("/v1/roads")["roads"]
        (plan,) = api.read("/v1/fleet")["vehicles"]
    assert leg["points"] == [[square.lat[node], square.lon[node]] for node in (0, 2, 3)]
    drawn = [roads[edge]["points"][-1] for edge in plan["drives"][1]["roads"]]
    assert drawn == [pytest.approx(it, abs=1e-6) for it in leg["points"][1:]]


def test_a_store_made_without_turns_opens_with_them_and_riders_are_rescued_or_flagged(tmp_path):
    def plan(network):
        return AreaPlan(map_source=network, settings=usual.settings, fleet=fleet)

    usual = on_a_line(window_s=60, reoptimise=False, vehicle_cost_s=1000)
    fleet = UniformFleet(vehicles=2, capacity=2, depot=usual.fleet.depot)
    rides = {"out": (3, 5, 1000), "back": (5, 3, 1120), "out too": (7, 8, 1060)}
    rides |= {"back too": (8, 6, 1120), "later": (1, 2, 5000)}
    with serving(tmp_path, plan(line())) as api:
        for name, terms in rides.items():
            assert api.book(ride(name, *terms, booked_at=at(0)))["status"] == "accepted"
        api.command("POST", "/v1/vehicles", json={"vehicle_id": "spare", "capacity": 2})
    with serving(tmp_path, plan(STREET)) as api:
        found = {it["request_id"]: it for it in api.read("/v1/requests")["items"]}
    # Both vans would now be 30 s late after turning round. The spare one can mend only one.
    assert sum(it["vehicle_id"] == "spare" for it in found.values()) == 1
    assert sum("at_risk" in it for it in found.values()) == 1
    for it in found.values():
        late = it["pickup_time"] > it["pickup_by"] or it["dropoff_time"] > it["dropoff_by"]
        assert it.get("at_risk", False) == late
    assert found["later"]["dropoff_time"] == at(5060)


@pytest.mark.slow
@pytest.mark.parametrize("town", ["portland-central", "oslo-east"])
def test_whole_schedules_in_a_real_town_keep_its_rules_and_seldom_turn_round(data_dir, town):
    path = data_dir / "maps" / f"{town}.osm.pbf"
    kept, ignored = tally(path, 1000, turns=True), tally(path, 50, turns=False)
    assert kept.with_forbidden_turn == 0
    assert kept.u_turns < 0.05 * kept.stops
    assert ignored.with_forbidden_turn > 10
    assert ignored.u_turns > 0.2 * ignored.stops
