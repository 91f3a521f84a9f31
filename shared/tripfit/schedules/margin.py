"""The time kept in hand for traffic. It is in no estimate and no promise, only in what fits.

Errors grow with the square root of the time ahead. So a stop that is `x` away fits if it would
still be in time at `x + margin * sqrt(x)`.
"""

import math

from tripfit.jit import inlined
from tripfit.times import MINUTE_MS, NEVER_MS

LEAD_MS = 10 * MINUTE_MS  # Errors from longer before a ride's wished time end in a wait.


@inlined
def uncertain_from_ms(wished_ms: int, now_ms: int) -> int:
    """Return the time from which errors add up for a rider who is yet to be picked up."""
    return max(now_ms, wished_ms - LEAD_MS)


@inlined
def safely_by_ms(by_ms: int, from_ms: int, margin: float) -> int:
    """Return the latest planned time that leaves the margin before a deadline."""
    if not from_ms < by_ms < NEVER_MS:
        return by_ms
    root = (math.sqrt(margin * margin + 4 * (by_ms - from_ms)) - margin) / 2
    return from_ms + int(root * root)
