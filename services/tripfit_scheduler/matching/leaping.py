"""Guesses that owe little to the old ones: at first, after a gap, or when the trail is lost."""

import math

from tripfit.arrays import Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.approaches import ANYWHERE, approaches
from tripfit.roads.index import IN, OUT, Roads, spread, through_hubs_ms, unspread
from tripfit_scheduler.matching.belief import PACE_SPREAD, Curve, Fix, Work, add, share_below
from tripfit_scheduler.matching.following import is_on
from tripfit_scheduler.matching.ways import route_odds, time_left_ms

SHORT_GAP_S = 20.0

_TOP_PACE = 2.5
_SLACK_DEVIATIONS = 4.0
_ORIGINS = 4  # Only the likeliest guesses are leapt from.
_DETOUR_MS = 15_000.0


@inlined
def _left_ms(spot: Row) -> float:
    """Return the map's time from a spot to the end of its edge."""
    return float(spot.ms * min(max(1 - spot.along_m / spot.m, 0.0), 1.0))


@kernel
def score_reachable(roads: Roads, guesses: Rows, spots: Rows, fix: Fix, work: Work) -> None:
    """Score each spot by how directly it is reached, or 0 if it cannot have been in the time.

    In a short gap, a leap off the route is far more often a wild fix, and scores 0 too.
    """
    is_strict = fix.gap_s <= SHORT_GAP_S and fix.bound_for != ANYWHERE
    for k in range(len(spots)):
        work.scores[k] = 0.0
    for number in range(min(len(guesses), _ORIGINS)):
        guess = guesses[number]
        slack_ms = 1000 * _SLACK_DEVIATIONS * fix.noise_m / guess.speed
        quickest_ms = math.inf
        spread(roads, guess.node, OUT, work.more_hubs)
        for k in range(len(spots)):
            work.fits[k, 2] = _drive_ms(roads, guess, spots[k], work)
            quickest_ms = min(quickest_ms, work.fits[k, 2])
        unspread(roads, guess.node, OUT, work.more_hubs)
        for k in range(len(spots)):
            drive_ms = work.fits[k, 2]
            if drive_ms > 1000 * _TOP_PACE * fix.gap_s + slack_ms:
                continue
            if is_strict and drive_ms - _gain_ms(roads, guess, spots[k], work) > _DETOUR_MS / 3:
                continue
            work.scores[k] += guess.weight * (
                0.01 + math.exp((quickest_ms - drive_ms) / _DETOUR_MS)
            )


@inlined
def _gain_ms(roads: Roads, guess: Row, spot: Row, work: Work) -> float:
    """Return how much nearer to the next stop a spot is than a guess."""
    before_ms = time_left_ms(roads, guess.node, work.hubs) - 1000 * guess.past_m / guess.speed
    return float(before_ms - time_left_ms(roads, spot.node, work.hubs) - _left_ms(spot))


@inlined
def _drive_ms(roads: Roads, guess: Row, spot: Row, work: Work) -> float:
    """Noise may also put a fix a little behind the guess."""
    left_ms, spot_left_ms = -1000 * guess.past_m / guess.speed, _left_ms(spot)
    if is_on(roads, guess, spot):
        return float(abs(left_ms - spot_left_ms) * (1 if spot_left_ms <= left_ms else _TOP_PACE))
    best_ms = left_ms + _to_any_approach_ms(roads, spot.behind, work) + spot.ms - spot_left_ms
    if roads.map_node[spot.node] == guess.back1 and roads.map_node[spot.behind] == guess.back2:
        gone_ms = 1000 * guess.m / guess.speed - left_ms
        best_ms = min(best_ms, _TOP_PACE * (gone_ms + spot_left_ms))
    return float(best_ms)


@inlined
def _to_any_approach_ms(roads: Roads, node: int, work: Work) -> float:
    best_ms = math.inf
    first, end = approaches(roads, node)
    for approach in range(first, end):
        best_ms = min(best_ms, through_hubs_ms(roads, approach, IN, work.more_hubs))
    return best_ms


@kernel
def favour_route(roads: Roads, spots: Rows, fix: Fix, work: Work) -> None:
    """Lower the scores of the spots that lead away from the next stop."""
    if fix.bound_for == ANYWHERE:
        return
    for k in range(len(spots)):
        spot = spots[k]
        lost_ms = spot.ms + time_left_ms(roads, spot.node, work.hubs)
        first, end = approaches(roads, spot.behind)
        least_ms = lost_ms
        for approach in range(first, end):
            least_ms = min(least_ms, time_left_ms(roads, approach, work.hubs))
        work.scores[k] *= route_odds(lost_ms - least_ms)


@kernel
def begin(spots: Rows, fix: Fix, work: Work, chance_per_m: float, stands: float) -> None:
    """Add a guess at each spot by its score, a share `stands` of it at rest."""
    for k in range(len(spots)):
        spot, noise_m = spots[k], fix.noise_m
        share = share_below((spot.m - spot.along_m) / noise_m) - share_below(
            -spot.along_m / noise_m
        )
        weight = chance_per_m * work.scores[k] * share * work.fits[k, 0] * work.fits[k, 1]
        past_m = min(max(spot.along_m - spot.m, -spot.m), 0.0)
        moving, standing = work.sums[2 * k], work.sums[2 * k + 1]
        curve = Curve(past_m, fix.usual_pace, noise_m**2, 0.0, PACE_SPREAD**2)
        add(moving, weight * (1 - stands), curve, moving, spot.node, spot.behind)
        curve = Curve(past_m, 0.0, noise_m**2, 0.0, 0.0)
        add(standing, weight * stands, curve, standing, spot.node, spot.behind)
