"""What is believed of a vehicle: a few guesses, each an edge with a bell curve of places on it."""

import math
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int32s, Row, Rows
from tripfit.jit import inlined, kernel

NO_PLACE = -1
MAX_GUESSES = 14
PACE_SPREAD = 0.35  # A pace is a speed over the map's.

_LEAST_WEIGHT = 1e-5
_TAP_M2, _TAP_SPEED = 15.0**2, 10.0

# How a vehicle came to an index node: the last four nodes of the map, the latest first.
TRAIL = [(name, np.int32) for name in ("node", "back1", "back2", "back3", "back4")]

# The vehicle is `past_m` beyond `node`, so at most 0. Its place and pace have a joint bell curve.
# While guesses are being summed, these five hold weighted sums, and their squares' and product's.
_CURVE = ("past_m", "pace", "past_m2", "past_pace", "pace2")
GUESS = np.dtype(
    [*TRAIL, ("behind", np.int32), ("spot", np.int32), ("stands", np.int32), ("onto", np.int32)]
    + [
        (name, np.float64)
        for name in ("weight", "heaviest", "stayed", "onto_chance", "m", "speed", *_CURVE)
    ]
)


class Curve(NamedTuple):
    """The means of a place and a pace, their variances and their covariance."""

    past_m: float
    pace: float
    past_m2: float
    past_pace: float
    pace2: float


class Fix(NamedTuple):
    """A reported position's circumstances."""

    gap_s: float  # Since the fix that the guesses rest on.
    noise_m: float  # On each axis.
    heading: float  # Or NaN.
    usual_pace: float
    stood_s: float
    bound_for: int


class Work(NamedTuple):
    """Room for one fix's arithmetic."""

    sums: Rows  # Two guesses for each spot: moving, then standing.
    visits: Rows
    fits: Floats  # By spot: how well the distance aside fits, how well the heading, and a drive.
    scores: Floats
    hubs: Int32s  # Holds the next stop's label.
    more_hubs: Int32s


def standing_at(node: int) -> Rows:
    """Return the one guess that a vehicle stands at an index node, by whichever edge it came."""
    guesses: Rows = np.zeros(1, GUESS).view(np.recarray)
    guesses.node = guesses.behind = node
    guesses.back1 = guesses.back2 = guesses.back3 = guesses.back4 = NO_PLACE
    guesses.weight, guesses.stands, guesses.past_m2, guesses.speed = 1, True, _TAP_M2, _TAP_SPEED
    return guesses


@inlined
def density(error_m: float, variance_m2: float) -> float:
    """Return a bell curve's height."""
    return math.exp(-0.5 * error_m * error_m / variance_m2) / math.sqrt(2 * math.pi * variance_m2)


@inlined
def share_below(deviations: float) -> float:
    """Return the share of a bell curve that lies below a point."""
    return 0.5 * math.erfc(-deviations / math.sqrt(2))


@inlined
def speed_of(spot: Row) -> float:
    """Return the map's speed on a spot's edge, in metres a second."""
    return float(1000.0 * spot.m / spot.ms)


@kernel
def add(total: Row, weight: float, curve: Curve, trail: Row, node: int, behind: int) -> None:
    """Add one way of getting to an edge. The likeliest way lends its trail."""
    total.weight += weight
    total.past_m += weight * curve.past_m
    total.pace += weight * curve.pace
    total.past_m2 += weight * (curve.past_m2 + curve.past_m**2)
    total.past_pace += weight * (curve.past_pace + curve.past_m * curve.pace)
    total.pace2 += weight * (curve.pace2 + curve.pace**2)
    if weight > total.heaviest:
        total.heaviest, total.node, total.behind = weight, node, behind
        total.back2, total.back3, total.back4 = trail.back2, trail.back3, trail.back4


@kernel
def clear(sums: Rows, spots: Rows, map_node: Int32s) -> None:
    """Begin two empty guesses for each spot."""
    for k in range(2 * len(spots)):
        total, spot = sums[k], spots[k // 2]
        total.spot, total.stands, total.m, total.speed = k // 2, k % 2, spot.m, speed_of(spot)
        total.node, total.behind, total.back1 = spot.node, spot.behind, map_node[spot.behind]
        total.back2 = total.back3 = total.back4 = NO_PLACE
        total.weight = total.heaviest = total.stayed = 0.0
        total.past_m = total.pace = total.past_m2 = total.past_pace = total.pace2 = 0.0


@kernel
def keep_likeliest(sums: Rows, count: int, guesses: Rows) -> int:
    """Turn the heaviest sums into guesses, the likeliest first. Return how many."""
    whole = 0.0
    for k in range(count):
        whole += sums[k].weight
    for kept in range(len(guesses)):
        best = 0
        for k in range(count):
            if sums[k].weight > sums[best].weight:
                best = k
        weight = sums[best].weight
        if weight <= _LEAST_WEIGHT * whole:
            return kept
        guesses[kept] = sums[best]
        sums[best].weight = 0.0
        it = guesses[kept]
        it.weight, it.stayed = weight / whole, it.stayed / whole
        it.past_m, it.pace = it.past_m / weight, it.pace / weight
        it.past_m2 = max(it.past_m2 / weight - it.past_m**2, 1.0)
        it.past_pace = it.past_pace / weight - it.past_m * it.pace
        it.pace2 = max(it.pace2 / weight - it.pace**2, 0.0)
    return len(guesses)
