import math
from heapq import heappop, heappush
from itertools import product

import numpy as np
import pytest

from tripfit_routing.network import FORBIDDEN_MS
from tripfit_simulator.check.drives import LegalDrives

IMPOSSIBLE = ["impossible_leg"]
# Turning round costs 50 s, except at the street's two ends.
U_TURNS = [((node + side, node, node + side), 50_000) for node in (1, 2, 3) for side in (-1, 1)]


def with_bypass(run, *rules):
    """Add a one-way road of 200 s from 1 to 3."""
    run.lay_street(more_edges={(1, 3): 200_000})
    run.rule_turns(*rules)


@pytest.mark.parametrize(
    ("nodes", "needs"),
    [
        ((1, 2, 3), 260),  # By a node: 60 s and the bypass.
        ((0, 1, 2, 3), 260),  # By a way.
        ((2, 1, 2, 3), 180),  # By a way, from a side that the vehicle does not come from.
    ],
)
@pytest.mark.parametrize("rows", [[], [(60, "turn", 1)], [(60, "turn", 1), (60, "turn", 1)]])
@pytest.mark.parametrize(("spare", "kinds"), [(0, []), (-0.001, IMPOSSIBLE)])
def test_a_forbidden_turn_is_driven_round(run, nodes, needs, rows, spare, kinds):
    with_bypass(run, (nodes, FORBIDDEN_MS))
    run.drive((0, "start", 0), *rows, (needs + spare, "turn", 3))
    assert run.kinds() == kinds


@pytest.mark.parametrize(("start", "kinds"), [(0, IMPOSSIBLE), (1, [])])
def test_a_rule_by_ways_is_remembered_across_two_stops(run, start, kinds):
    with_bypass(run, ((0, 1, 2, 3), FORBIDDEN_MS))
    run.drive((0, "start", start), (60, "turn", 1), (120, "turn", 2), (180, "turn", 3))
    assert run.kinds() == kinds


@pytest.mark.parametrize(
    ("pickup", "dropoff", "kinds"),
    [
        (60, 170, []),
        (60, 169.999, IMPOSSIBLE),
        # With 60 + 60 + 50 + 60 s, it can have turned at 2, and face the right way.
        (230, 290, []),
        (229.999, 290, IMPOSSIBLE),
    ],
)
def test_a_vehicle_leaves_a_stop_as_it_came(run, pickup, dropoff, kinds):
    run.rule_turns(*U_TURNS)
    run.served("a", (1, 0), (pickup, dropoff))
    run.drive((0, "start", 0), (pickup, "pickup a", 1), (dropoff, "dropoff a", 0))
    assert run.kinds() == kinds


@pytest.mark.parametrize(("took", "kinds"), [(137, []), (136.999, IMPOSSIBLE)])
def test_rules_that_end_on_one_edge_add_up(run, took, kinds):
    run.rule_turns(((1, 2, 3), 10_000), ((1, 2, 3), 2_000), ((0, 1, 2, 3), 5_000))
    run.drive((0, "start", 0), (60, "turn", 1), (60 + took, "turn", 3))
    assert run.kinds() == kinds


def test_after_an_impossible_leg_any_way_in_will_do(run):
    run.rule_turns(*U_TURNS)
    run.drive((0, "start", 0), (60, "turn", 1), (120, "turn", 2), (180, "turn", 1))
    run.drive((240, "turn", 2))
    assert [str(found) for found in run.write().check()] == [
        (
            "stops.csv, line 5, vehicle 'v': reached 60 s after line 4; the quickest route takes "
            "110 s; without the turn rules it would take 60 s"
        )
    ]


def test_after_a_stop_off_the_map_any_way_in_will_do(run):
    run.rule_turns(*U_TURNS)
    run.drive((0, "start", 0), (60, "turn", 1), (60, "turn", 1.5), (60, "turn", 1))
    run.drive((120, "turn", 0))
    assert run.kinds() == ["off_map"]


@pytest.mark.parametrize(
    ("took", "ending"),
    [
        (59, "takes 220 s"),
        (60, "without the turn rules and the hour's traffic it would take 60 s"),
        (110, "without the hour's traffic it would take 110 s"),
        (120, "without the turn rules it would take 120 s"),
    ],
)
def test_turns_are_slower_in_traffic_and_the_message_names_the_cause(run, took, ending):
    run.rule_turns(*U_TURNS)
    run.slow_down({8: 0.5})
    run.drive((0, "start", 0), (120, "turn", 1), (120 + took, "turn", 0))
    [found] = run.write().check()
    assert found.message.endswith(ending)


@pytest.mark.parametrize(("turns", "kinds"), [(True, IMPOSSIBLE), (False, []), (None, [])])
def test_the_rules_apply_only_if_the_summary_says_so(run, turns, kinds):
    run.rule_turns(*U_TURNS)
    if run.summary.pop("turns") and turns is not None:
        run.summary["turns"] = turns
    run.drive((0, "start", 0), (60, "turn", 1), (120, "turn", 0))
    assert run.kinds() == kinds


def test_a_node_that_the_rules_cut_off_cannot_be_reached(run):
    run.rule_turns(((2, 3, 4), FORBIDDEN_MS))
    run.drive((0, "start", 0), (9_000, "turn", 4))
    [found] = run.write().check()
    assert "there is no route; without the turn rules it would take 240 s" in found.message


@pytest.mark.parametrize(
    ("rules", "direct"),
    [
        ([((0, 1, 2), 30_000)], 120),  # Coming from 2, the turn at the origin is free.
        ([((0, 1, 2), 30_000), ((2, 1, 2), 40_000)], 150),
        # Nothing may enter the edge from 0, so it is no way in.
        ([((1, 0, 1), FORBIDDEN_MS), ((2, 1, 2), 40_000)], 160),
    ],
)
@pytest.mark.parametrize(("over", "kinds"), [(0, []), (0.001, ["late_dropoff"])])
def test_the_direct_drive_is_by_the_best_usable_way_in(run, rules, direct, over, kinds):
    run.rule_turns(*rules)
    run.served("a", (1, 3), (0, direct + 300 + over))
    run.drive((0, "start", 1), (0, "pickup a", 1), (direct + 300 + over, "dropoff a", 3))
    assert run.kinds() == kinds


def test_a_run_with_no_legs_is_checked(run):
    run.rule_turns(*U_TURNS)
    assert run.kinds() == []


def random_town(rng, side):
    """A two-way grid, with rules along random walks of two to four edges."""
    links = [(node, node + side) for node in range(side * side - side)]
    links += [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    edges = {edge: int(rng.integers(1, 1_000)) for a, b in links for edge in ((a, b), (b, a))}
    onward = {node: [b for a, b in edges if a == node] for node in range(side * side)}
    rules = []
    for _ in range(3 * side * side):
        walk = [int(rng.integers(side * side))]
        for _ in range(rng.integers(2, 5)):
            walk.append(int(rng.choice(onward[walk[-1]])))
        rules.append((tuple(walk), FORBIDDEN_MS if rng.random() < 0.2 else rng.integers(2_000)))
    return edges, onward, rules


def plain_moves(edges, onward, rules):
    """Return the moves between all walks of four nodes: as much as any rule can look back on."""
    extra = {}
    for nodes, ms in rules:
        extra[nodes] = extra.get(nodes, 0) + (math.inf if ms == FORBIDDEN_MS else int(ms))
    walks = list(edges)
    for _ in range(3):
        walks = [(*walk, node) for walk in walks for node in onward[walk[-1]]]
    moves = {walk[:4]: [] for walk in walks}
    for walk in walks:
        ms = edges[walk[3:]] + sum(extra.get(walk[skip:], 0) for skip in range(3))
        if ms < math.inf:
            moves[walk[:4]].append((walk[1:], ms))
    return moves


def plain_search(moves, starts):
    times, heap = {}, [(0, walk) for walk in sorted(starts)]
    while heap:
        ms, walk = heappop(heap)
        if walk not in times:
            times[walk] = ms
            for then, more_ms in moves[walk]:
                heappush(heap, (ms + more_ms, then))
    return times


def largest_part(moves):
    back = {walk: [] for walk in moves}
    for walk, onward in moves.items():
        for then, ms in onward:
            back[then].append((walk, ms))
    parts = (plain_search(moves, [it]).keys() & plain_search(back, [it]).keys() for it in moves)
    return next(part for part in parts if 2 * len(part) > len(moves))


@pytest.mark.parametrize(
    ("seed", "side"),
    [*((seed, 4) for seed in range(8)), pytest.param(8, 8, marks=pytest.mark.slow)],
)
def test_every_pair_equals_a_plain_search(network_of, with_turns, seed, side):
    edges, onward, rules = random_town(np.random.default_rng(seed), side)
    network = with_turns(network_of([divmod(node, side) for node in onward], edges), rules)
    moves = plain_moves(edges, onward, rules)
    usable = largest_part(moves)
    nodes = {walk[-1]: (walk[-1],) for walk in usable}  # A node's number stands in for a stop.
    drives = LegalDrives(network, nodes, product(nodes, nodes))
    for origin in nodes:
        times = plain_search(moves, [walk for walk in usable if walk[-1] == origin])
        expected = {walk[-1]: ms for walk, ms in reversed(times.items()) if walk in usable}
        assert {target: drives.bounds_ms(origin, target)[0] for target in nodes} == expected
