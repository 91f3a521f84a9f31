"""The ways that a driver may take from a node, and how likely each is."""

import math

import numpy as np

from tripfit.arrays import Int32s, Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.approaches import ANYWHERE, same_place
from tripfit.roads.index import IN, OUT, Roads, next_edge, spread, through_hubs_ms, unspread
from tripfit_scheduler.matching.belief import NO_PLACE, TRAIL

MAX_VISITS = 96

# An edge that may be driven, from `behind` to `node`, which is `past_m` beyond the search's start.
VISIT = np.dtype([*TRAIL, ("behind", np.int32), ("past_m", np.float64), ("chance", np.float64)])

# Odds, against 1 for going straight on along the route.
_TURN, _U_TURN, _OFF_ROUTE, _LOCAL = 0.3, 0.003, 0.05, 0.12
_SHRUGGED_OFF_MS = 10_000.0  # A driver often takes a way that is about this much slower.


@inlined
def route_odds(lost_ms: float) -> float:
    """Return the odds of a choice that makes the drive to the next stop this much longer."""
    return 1.0 if lost_ms <= 0 else _OFF_ROUTE + 0.4 * math.exp(-lost_ms / _SHRUGGED_OFF_MS)


@kernel
def time_left_ms(roads: Roads, node: int, hubs: Int32s) -> int:
    """Return the time to the node whose label is spread in `hubs`."""
    return through_hubs_ms(roads, node, OUT, hubs)


@kernel
def _straightness(roads: Roads, behind: int, node: int, to: int) -> float:
    """Return the cosine of the turn at `node`, between straight lines."""
    dot = before_m2 = after_m2 = 0.0
    for axis in range(3):
        before = roads.xyz_m[node, axis] - roads.xyz_m[behind, axis]
        after = roads.xyz_m[to, axis] - roads.xyz_m[node, axis]
        dot += before * after
        before_m2 += before * before
        after_m2 += after * after
    return dot / math.sqrt(max(before_m2 * after_m2, 1e-9))


@kernel
def explore(
    roads: Roads, visits: Rows, reach_m: float, least_chance: float, bound_for: int, hubs: Int32s
) -> int:
    """List the edges that may follow the first visit's, breadth first. Return the list's length."""
    count, k = 1, 0
    while k < count:
        here = visits[k]
        k += 1
        first, end = roads.edge_start[here.node], roads.edge_start[here.node + 1]
        if here.past_m > reach_m or here.chance < least_chance or count + end - first > len(visits):
            continue
        has_choice = end - first > 1
        is_guided = has_choice and bound_for != ANYWHERE
        is_guided = is_guided and not same_place(roads, here.node, bound_for)
        left_ms = time_left_ms(roads, here.node, hubs) if is_guided else 0
        whole = 0.0
        for number in range(first, end):
            edge, visit = roads.edges[number], visits[count + number - first]
            _extend(roads, here, edge, visit)
            if is_guided:
                lost_ms = edge.ms + time_left_ms(roads, edge.to, hubs) - left_ms
                visit.chance = route_odds(lost_ms) * (_odds(roads, here, edge) if lost_ms else 1.0)
            else:
                visit.chance = _odds(roads, here, edge) if has_choice else 1.0
            whole += visit.chance
        for _ in range(first, end):
            visits[count].chance *= here.chance / whole
            count += 1
    return count


@inlined
def start_from(guess: Row, visit: Row, chance: float) -> None:
    """Make a guess's edge the first of a search."""
    visit.node, visit.behind, visit.past_m, visit.chance = guess.node, guess.behind, 0.0, chance
    visit.back1, visit.back2 = guess.back1, guess.back2
    visit.back3, visit.back4 = guess.back3, guess.back4


@kernel
def foresee(roads: Roads, guess: Row, visits: Rows, bound_for: int, hubs: Int32s) -> None:
    """Note the node of the map that the guess's likeliest next edge leads to."""
    start_from(guess, visits[0], 1.0)
    guess.onto, guess.onto_chance = NO_PLACE, 0.0
    if bound_for != ANYWHERE and same_place(roads, guess.node, bound_for):
        return
    for k in range(1, explore(roads, visits, 0.0, 0.0, bound_for, hubs)):
        if visits[k].chance > guess.onto_chance:
            guess.onto, guess.onto_chance = roads.map_node[visits[k].node], visits[k].chance


@inlined
def _extend(roads: Roads, here: Row, edge: Row, visit: Row) -> None:
    visit.node, visit.behind, visit.past_m = edge.to, here.node, here.past_m + edge.m
    visit.back1 = roads.map_node[here.node]
    visit.back2, visit.back3, visit.back4 = here.back1, here.back2, here.back3


@kernel
def _odds(roads: Roads, here: Row, edge: Row) -> float:
    """Drivers keep straight on, to the faster road, and to one that leads far."""
    if roads.map_node[edge.to] == here.back1:
        return _U_TURN
    straight = max(_straightness(roads, here.behind, here.node, edge.to), 0.0)
    speed = edge.m / edge.ms / 0.014  # Over a town's main road's.
    odds = (_TURN + (1 - _TURN) * straight**4) * min(max(speed, 0.2), 1.0)
    return float(odds * (_LOCAL + _through_traffic(roads, here, edge)))


@inlined
def _through_traffic(roads: Roads, here: Row, edge: Row) -> float:
    """Return about the share of far destinations whose quickest route goes on by this edge.

    The landmarks stand for them. Every second potential is minus the time to one.
    """
    before, at = roads.potentials[here.behind], roads.potentials[here.node]
    after, most = roads.potentials[edge.to], 0
    for k in range(len(at)):
        most = max(most, int(at[k]) - before[k])
    came = went_on = 0.0
    for k in range(1, len(at), 2):
        weight = 1.0 if int(at[k]) - before[k] >= most - 2 else 0.1  # 2 for rounding.
        came += weight
        if (int(after[k]) - at[k] + 2) * roads.potential_unit_ms >= edge.ms:
            went_on += weight
    return went_on / came


@entry
def first_node_after(
    roads: Roads, behind: int, node: int, gone_ms: int, bound_for: int, lead_ms: int, hubs: Int32s
) -> tuple[int, int]:
    """Drive on from `node`, reached at `gone_ms`, until `lead_ms`. Return the node and its time."""
    if bound_for == ANYWHERE:
        while gone_ms < lead_ms and roads.edge_start[node] < roads.edge_start[node + 1]:
            edge = roads.edges[_straight_on(roads, behind, node)]
            behind, node, gone_ms = node, edge.to, gone_ms + edge.ms
        return node, gone_ms
    spread(roads, bound_for, IN, hubs)
    left_ms = time_left_ms(roads, node, hubs)
    while gone_ms < lead_ms and not same_place(roads, node, bound_for):
        edge = roads.edges[next_edge(roads, node, bound_for, left_ms, hubs)]
        node, gone_ms, left_ms = edge.to, gone_ms + edge.ms, left_ms - edge.ms
    unspread(roads, bound_for, IN, hubs)
    return node, gone_ms


@inlined
def _straight_on(roads: Roads, behind: int, node: int) -> int:
    best, straightest = 0, -math.inf
    for number in range(roads.edge_start[node], roads.edge_start[node + 1]):
        straightness = _straightness(roads, behind, node, roads.edges[number].to)
        if straightness > straightest:
            best, straightest = number, straightness
    return best
