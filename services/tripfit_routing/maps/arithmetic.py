"""Arithmetic that gives the same bits on every machine, so that one map has one name.

IEEE 754 fixes the result of +, -, *, / and the square root. It does not fix a maths library's sine,
nor whether compiled code fuses a product and a sum. So an import uses those five, one at a time.
"""

import math
from typing import TypeVar

import numpy as np

from tripfit.arrays import Floats

_Real = TypeVar("_Real", float, Floats)

# Taylor's series, highest power first. Within 45 degrees of 0, what is left out is below 1e-17.
_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1)]
_COSINE = [(-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1)]


def sine_and_cosine(degrees: _Real) -> tuple[_Real, _Real]:
    """Return both, to within about the last bit."""
    quarters = (degrees + 45) // 90
    rest = (degrees - 90 * quarters) * (math.pi / 180)
    sine, cosine = rest * _polynomial(_SINE, rest * rest), _polynomial(_COSINE, rest * rest)
    # The cosine and sine of the whole quarter turns, which are -1, 0 or 1.
    along, across = abs(quarters % 4 - 2) - 1, abs((quarters - 1) % 4 - 2) - 1
    return sine * along + cosine * across, cosine * along - sine * across


def _polynomial(coefficients: list[float], x: _Real) -> _Real:
    total = 0 * x
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def interpolated(at: Floats, xs: Floats, ys: Floats) -> Floats:
    """Do as `np.interp` does, for places from the first of the rising `xs` to the last."""
    before = np.searchsorted(xs, at, side="right") - 1
    slopes = np.append(np.diff(ys) / np.diff(xs), 0.0)
    return np.asarray(slopes[before] * (at - xs[before]) + ys[before], dtype=np.float64)
