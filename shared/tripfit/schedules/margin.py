"""The time kept in hand for traffic. It is in no estimate and no promise, only in what fits.

Chance on each block adds up as the square root of the time ahead, and a run of bad luck in
proportion to it. So a stop that is `x` away fits if it would still be in time at
`x + margin * sqrt(x + x * x / LUCK_MS)`.
"""

import math

from tripfit.jit import inlined
from tripfit.roads.conditions import LUCK_MS, in_hand_ms
from tripfit.times import MINUTE_MS, NEVER_MS

LEAD_MS = 10 * MINUTE_MS  # Errors from longer before a ride's wished time end in a wait.

margin_ms = inlined(in_hand_ms)


@inlined
def uncertain_from_ms(wished_ms: int, now_ms: int) -> int:
    """Return the time from which errors add up for a rider who is yet to be picked up."""
    return max(now_ms, wished_ms - LEAD_MS)


@inlined
def safely_by_ms(by_ms: int, from_ms: int, margin: float) -> int:
    """Return the latest planned time that leaves the margin before a deadline."""
    if not from_ms < by_ms < NEVER_MS:
        return by_ms
    ahead_ms, square = float(by_ms - from_ms), margin * margin
    root = margin * math.sqrt(square + 4 * ahead_ms * (1 + ahead_ms / LUCK_MS))
    return from_ms + int(2 * ahead_ms * ahead_ms / (2 * ahead_ms + square + root))
