"""Carries each guess along the roads to a new fix: a Kalman filter for each way that it may go."""

import math

import numpy as np

from tripfit.arrays import Row, Rows
from tripfit.jit import inlined, kernel
from tripfit.roads.approaches import same_place
from tripfit.roads.index import Roads
from tripfit_scheduler.matching.belief import (
    NO_PLACE,
    PACE_SPREAD,
    Curve,
    Fix,
    Work,
    add,
    density,
    share_below,
    speed_of,
)
from tripfit_scheduler.matching.ways import explore, start_from

_PACE_MEMORY_S = 15.0
_DRIVES_S, _STANDS_S = 60.0, 20.0  # Between halts, and at one.
_TURNS_ROUND_S = 2000.0  # Between U-turns in the middle of a street.
_LEAST_CHANCE = 1e-5
_FAR_DEVIATIONS2 = 30.0


@kernel
def follow(roads: Roads, guess: Row, spots: Rows, fix: Fix, work: Work) -> None:
    """Add to the sums every way in which this guess explains the fix."""
    start = work.visits[0]
    start_from(guess, start, guess.weight)
    curve = Curve(guess.past_m, guess.pace, guess.past_m2, guess.past_pace, guess.pace2)
    if guess.stands:
        # The longer that it has stood, the likelier that it is parked.
        leaves = min(fix.gap_s / (_STANDS_S + fix.gap_s + fix.stood_s), 0.7)
        _stay(roads, guess, spots, fix, work, guess.weight * (1 - leaves))
        start.chance *= leaves
    chance = start.chance
    _drive(roads, curve, guess.speed, np.bool_(guess.stands), spots, fix, work)

    start.chance = chance * min(max(fix.gap_s, 5.0) / _TURNS_ROUND_S, 0.05)
    if start.chance > _LEAST_CHANCE * (1 + fix.gap_s) / 6 and _turn_round(roads, start):
        curve = Curve(-guess.m - guess.past_m, 0.0, guess.past_m2, 0.0, 0.0)
        _drive(roads, curve, guess.speed, np.True_, spots, fix, work)


@inlined
def _turn_round(roads: Roads, visit: Row) -> bool:
    for number in range(roads.edge_start[visit.node], roads.edge_start[visit.node + 1]):
        to = roads.edges[number].to
        if roads.map_node[to] == visit.back1:
            visit.back1, visit.back2 = roads.map_node[visit.node], visit.back1
            visit.back3 = visit.back4 = NO_PLACE
            visit.behind, visit.node = visit.node, to
            return True
    return False


@inlined
def is_on(roads: Roads, visit: Row, spot: Row) -> bool:
    """Tell whether a guess or a visit is on a spot's edge. A tap tells only the edge's end."""
    if visit.back1 == NO_PLACE:
        return bool(visit.node == spot.node)
    return visit.back1 == roads.map_node[spot.behind] and same_place(roads, visit.node, spot.node)


@kernel
def _stay(roads: Roads, guess: Row, spots: Rows, fix: Fix, work: Work, chance: float) -> None:
    """Add the chance that it has not moved. A heading taken at rest means nothing."""
    for k in range(len(spots)):
        spot = spots[k]
        if is_on(roads, guess, spot):
            variance_m2 = guess.past_m2 + 0.1 * fix.gap_s
            error_m, error_m2 = spot.along_m - spot.m - guess.past_m, variance_m2 + fix.noise_m**2
            gain = variance_m2 / error_m2
            past_m = min(max(guess.past_m + gain * error_m, -spot.m), 0.0)
            weight = chance * density(error_m, error_m2) * work.fits[k, 0]
            curve = Curve(past_m, 0.0, (1 - gain) * variance_m2, 0.0, 0.0)
            behind = spot.behind if guess.back1 == NO_PLACE else guess.behind
            add(work.sums[2 * k + 1], weight, curve, guess, guess.node, behind)
            work.sums[2 * k + 1].stayed += weight


@kernel
def _drive(
    roads: Roads, curve: Curve, speed: float, from_rest: np.bool_, spots: Rows, fix: Fix, work: Work
) -> None:
    """Go on from the first visit, to be still moving at the fix or to have halted."""
    pace = max(curve.pace, fix.usual_pace) + 2 * PACE_SPREAD
    reach_m = curve.past_m + pace * max(speed, 10.0) * fix.gap_s + 3 * math.sqrt(curve.past_m2)
    least_chance = min(_LEAST_CHANCE * (1 + (fix.gap_s / 6) ** 3), 3e-3)  # Leaps cover the rest.
    count = explore(roads, work.visits, reach_m, least_chance, fix.bound_for, work.hubs)
    halts = min(fix.gap_s / (_DRIVES_S + fix.gap_s), 0.4) * (0.5 if from_rest else 1.0)
    for number in range(count):
        visit = work.visits[number]
        for k in range(len(spots)):
            spot = spots[k]
            if not is_on(roads, visit, spot):
                continue
            mean_speed = (speed + speed_of(spot)) / 2
            moved = _set_off(curve, mean_speed, fix) if from_rest else _on(curve, mean_speed, fix)
            chance = visit.chance * work.fits[k, 0] * work.fits[k, 1]
            _observe(moved, chance * (1 - halts), visit, spot, fix, work.sums[2 * k])
            _observe(_halted(curve, moved), chance * halts, visit, spot, fix, work.sums[2 * k + 1])


@inlined
def _on(curve: Curve, speed: float, fix: Fix) -> Curve:
    """Drive on, as the pace drifts back to the usual one: an Ornstein-Uhlenbeck process."""
    spans = fix.gap_s / _PACE_MEMORY_S
    kept = math.exp(-spans)
    span_m, extra, spread2 = speed * _PACE_MEMORY_S, curve.pace - fix.usual_pace, PACE_SPREAD**2
    lever_m = span_m * (1 - kept)
    drift_m2 = spread2 * span_m**2 * (2 * spans - 3 + 4 * kept - kept**2)
    return Curve(
        curve.past_m + span_m * spans * fix.usual_pace + lever_m * extra,
        fix.usual_pace + kept * extra,
        curve.past_m2 + 2 * lever_m * curve.past_pace + lever_m**2 * curve.pace2 + drift_m2,
        kept * (curve.past_pace + lever_m * curve.pace2) + spread2 * lever_m * (1 - kept),
        kept**2 * curve.pace2 + spread2 * (1 - kept**2),
    )


@inlined
def _set_off(curve: Curve, speed: float, fix: Fix) -> Curve:
    gone_m = 0.5 * speed * fix.usual_pace * fix.gap_s
    past_m2 = curve.past_m2 + 0.6 * gone_m**2
    return Curve(curve.past_m + gone_m, fix.usual_pace, past_m2, 0.0, PACE_SPREAD**2)


@inlined
def _halted(before: Curve, after: Curve) -> Curve:
    """Halt anywhere on the way."""
    gone_m = after.past_m - before.past_m
    past_m2 = (before.past_m2 + after.past_m2) / 2 + gone_m**2 / 12
    return Curve(before.past_m + gone_m / 2, 0.0, past_m2, 0.0, 0.0)


@kernel
def _observe(curve: Curve, chance: float, visit: Row, spot: Row, fix: Fix, total: Row) -> None:
    """Correct a prediction by the fix, and add the part of it that lies on the spot's edge."""
    expected_m = curve.past_m - visit.past_m
    error_m, error_m2 = spot.along_m - spot.m - expected_m, curve.past_m2 + fix.noise_m**2
    if error_m**2 > _FAR_DEVIATIONS2 * error_m2:
        return
    gain = curve.past_m2 / error_m2
    mean_m, deviation_m = expected_m + gain * error_m, math.sqrt((1 - gain) * curve.past_m2)
    low, high = (-spot.m - mean_m) / deviation_m, -mean_m / deviation_m
    share = share_below(high) - share_below(low)
    if share < _LEAST_CHANCE:
        return
    at_low, at_high = density(low, 1.0) / share, density(high, 1.0) / share
    past_m = mean_m + deviation_m * (at_low - at_high)
    past_m2 = deviation_m**2 * max(1 + low * at_low - high * at_high - (at_low - at_high) ** 2, 0.0)
    slope = curve.past_pace / curve.past_m2  # Of the pace against the place, which no fix alters.
    pace = max(curve.pace + slope * (past_m - expected_m), 0.0)
    pace2 = curve.pace2 + slope**2 * (past_m2 - curve.past_m2)
    weight = chance * share * density(error_m, error_m2)
    seen = Curve(past_m, pace, past_m2, slope * past_m2, pace2)
    add(total, weight, seen, visit, visit.node, visit.behind)
