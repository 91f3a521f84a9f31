"""Weighs one fix against a belief."""

import math

from tripfit.arrays import Row, Rows
from tripfit.jit import entry, inlined, kernel
from tripfit.roads.approaches import ANYWHERE
from tripfit.roads.index import IN, Roads, spread, unspread
from tripfit_scheduler.matching.belief import (
    Fix,
    Work,
    clear,
    density,
    keep_likeliest,
)
from tripfit_scheduler.matching.following import follow
from tripfit_scheduler.matching.leaping import SHORT_GAP_S, begin, favour_route, score_reachable
from tripfit_scheduler.matching.ways import foresee

SURPRISING, REACHABLE, EXPECTED = 0, 1, 2

# Densities of a fix, per square metre.
_WILD, _WEAK = 1e-8, 1e-6
_STRAY_PER_M = 1e-6  # That the vehicle is on a nearby road which no guess leads to.
_LEAST_SCORE = 0.005
_OFF_ROAD_DEVIATIONS = 4.5
_HEADING_SHARPNESS, _WRONG_HEADING = 6.0, 0.02
_USUAL_FIT = 0.85  # Of a true heading, which must not count against being on the move.


@entry
def update(
    roads: Roads, old: Rows, spots: Rows, circumstances: tuple[float, ...], work: Work, new: Rows
) -> tuple[int, int]:
    """Fill `new`. Return their number, and how well the fix agrees with the `old` guesses.

    After a surprising fix, the new guesses rest on it alone.
    """
    gap_s, noise_m, heading, usual_pace, stood_s, bound_for = circumstances
    fix = Fix(gap_s, noise_m, heading, usual_pace, stood_s, int(bound_for))
    if fix.bound_for != ANYWHERE:
        spread(roads, fix.bound_for, IN, work.hubs)
    verdict = _weigh(roads, old, spots, fix, work)
    count = keep_likeliest(work.sums, 2 * len(spots), new)
    for k in range(count):
        foresee(roads, new[k], work.visits, fix.bound_for, work.hubs)
    if fix.bound_for != ANYWHERE:
        unspread(roads, fix.bound_for, IN, work.hubs)
    return count, verdict


@inlined
def _weigh(roads: Roads, old: Rows, spots: Rows, fix: Fix, work: Work) -> int:
    clear(work.sums, spots, roads.map_node)
    _fit(spots, fix, work)
    evidence = 0.0
    if len(old) and _distance_m(spots[0]) <= _OFF_ROAD_DEVIATIONS * fix.noise_m:
        for guess in old:
            follow(roads, guess, spots, fix, work)
        for k in range(2 * len(spots)):
            evidence += work.sums[k].weight
        is_reachable = False
        if evidence < _WEAK or fix.gap_s > SHORT_GAP_S:
            is_reachable = _leap(roads, old, spots, fix, work)
        if evidence > _WILD or is_reachable:
            _score_alike(spots, work)
            begin(spots, fix, work, _STRAY_PER_M / (1 + fix.gap_s / SHORT_GAP_S) ** 3, 0.0)
            return EXPECTED if evidence > _WEAK else REACHABLE
    clear(work.sums, spots, roads.map_node)
    noise_m = max(fix.noise_m, _distance_m(spots[0]) / 2)
    fix = Fix(fix.gap_s, noise_m, fix.heading, fix.usual_pace, fix.stood_s, fix.bound_for)
    _fit(spots, fix, work)
    _score_alike(spots, work)
    favour_route(roads, spots, fix, work)
    begin(spots, fix, work, 1.0, 0.5)
    return SURPRISING


@inlined
def _leap(roads: Roads, old: Rows, spots: Rows, fix: Fix, work: Work) -> bool:
    score_reachable(roads, old, spots, fix, work)
    reached = 0.0
    for k in range(len(spots)):
        if _distance_m(spots[k]) <= _OFF_ROAD_DEVIATIONS * fix.noise_m:
            reached = max(reached, work.scores[k])
    favour_route(roads, spots, fix, work)
    # The longer the gap, the likelier a leap, but the more road there is to land on.
    chance_per_m = 1e-4 * min(fix.gap_s / 60 + 0.01, 60 / (fix.gap_s + 1))
    begin(spots, fix, work, chance_per_m, 0.3)
    return reached > _LEAST_SCORE


@kernel
def _distance_m(spot: Row) -> float:
    """Return how far the fix is from a spot."""
    return math.hypot(spot.aside_m, max(-spot.along_m, spot.along_m - spot.m, 0.0))


@kernel
def _fit(spots: Rows, fix: Fix, work: Work) -> None:
    for k in range(len(spots)):
        work.fits[k, 0], work.fits[k, 1] = density(spots[k].aside_m, fix.noise_m**2), 1.0
        if not math.isnan(fix.heading):
            cosine = math.cos(math.radians(fix.heading - spots[k].bearing))
            fit = _WRONG_HEADING + math.exp(_HEADING_SHARPNESS * (cosine - 1))
            work.fits[k, 1] = fit / _USUAL_FIT


@inlined
def _score_alike(spots: Rows, work: Work) -> None:
    for k in range(len(spots)):
        work.scores[k] = 1.0
