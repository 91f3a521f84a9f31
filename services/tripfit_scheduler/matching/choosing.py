"""Chooses the spot to show, which is not always the likeliest."""

import math

from tripfit.arrays import Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.index import Roads
from tripfit_scheduler.matching.belief import share_below

_NEAR_M = 46.0  # A place this close to the vehicle is as good as right.
_KEPT_M = 25.0  # One that is kept must be closer, or it would trail far behind a crawl.
# Other things equal, the edge that the vehicle is on wins.
_LAG_DISCOUNT, _LEAD_DISCOUNT = 0.98, 0.9


@entry
def choose(
    roads: Roads, guesses: Rows, spots: Rows, shown: tuple[int, int, float]
) -> tuple[int, int, int, float, float, float]:
    """Return the best spot, its two nodes, and the chance that the vehicle has not moved.

    Then come the pace, and the support for the place last shown as a share of the best spot's.
    That place is given by its two nodes and the metres left.
    """
    best, most, stayed = guesses[0].spot, 0.0, 0.0
    for k in range(len(spots)):
        spot = spots[k]
        left_m = min(max(spot.m - spot.along_m, 0.0), spot.m)
        chance = _support(roads, guesses, spots, spot.behind, spot.node, left_m, _NEAR_M)
        if chance > most:
            best, most = k, chance
    behind, node, weight = spots[best].behind, spots[best].node, 0.0
    for guess in guesses:
        stayed += guess.stayed
        if guess.spot == best and guess.weight > weight:
            behind, node, weight = guess.behind, guess.node, guess.weight
    pace = math.nan if guesses[0].stands else guesses[0].pace
    still_good = _support(roads, guesses, spots, *shown, _KEPT_M) / max(most, 1e-9)
    return best, behind, node, stayed, pace, still_good


@kernel
def _support(
    roads: Roads, guesses: Rows, spots: Rows, behind: int, node: int, left_m: float, near_m: float
) -> float:
    """Return the chance that the vehicle is near a place on an edge, and drives that edge.

    It may just have left the edge, by any turn. So the place shown waits at a junction until the
    turn is clear. Or it may be about to enter it.
    """
    start, end, chance = roads.map_node[behind], roads.map_node[node], 0.0
    for it in guesses:
        if it.back1 == start and roads.map_node[it.node] == end:
            chance += it.weight * _near(it, near_m, it.past_m + left_m)
            continue
        if roads.map_node[it.node] == start and it.onto == end:
            gone_m = _length_m(roads, spots, start, end) - left_m
            chance += (
                _LEAD_DISCOUNT * it.weight * it.onto_chance * _near(it, near_m, gone_m - it.past_m)
            )
        if it.back2 == start and it.back1 == end:
            between_m = 0.0
        elif it.back3 == start and it.back2 == end:
            between_m = _length_m(roads, spots, it.back2, it.back1)
        elif it.back4 == start and it.back3 == end:
            between_m = _length_m(roads, spots, it.back2, it.back1)
            between_m += _length_m(roads, spots, it.back3, it.back2)
        else:
            continue
        chance += (
            _LAG_DISCOUNT * it.weight * _near(it, near_m, left_m + between_m + it.m + it.past_m)
        )
    return chance


@inlined
def _near(guess: Row, near_m: float, ahead_m: float) -> float:
    return share_below((near_m - abs(ahead_m)) / math.sqrt(guess.past_m2))


@kernel
def _length_m(roads: Roads, spots: Rows, start: int, end: int) -> float:
    for spot in spots:
        if roads.map_node[spot.behind] == start and roads.map_node[spot.node] == end:
            return float(spot.m)
    return math.inf
