"""Brings measures to a common scale, and weighs them into one fitness."""

import math

from tripfit.arrays import Floats
from tripfit.jit import entry, inlined

SAMPLE = 24  # Vehicles from which a measure's usual range is judged.

LOWEST, HIGHEST = -1.0, 2.0


@entry
def combine(values: Floats, weights: Floats, sample: Floats, fitness: Floats) -> None:
    """Write each vehicle's fitness, from a row of `values` for each measure."""
    for k in range(len(fitness)):
        fitness[k] = 0.0
    for m in range(len(weights)):
        row = values[m]
        low, high = _usual_range(row, sample)
        per_unit = 1 / (high - low) if high > low else 1.0
        for k in range(len(fitness)):
            fitness[k] += weights[m] * _squeezed((row[k] - low) * per_unit)


@inlined
def _usual_range(row: Floats, sample: Floats) -> tuple[float, float]:
    """Return about the 10th and 90th percentile, which no outlier moves."""
    count = 0
    for k in range(0, len(row), (len(row) + SAMPLE - 1) // SAMPLE):
        if math.isfinite(row[k]):
            place = count
            while place and sample[place - 1] > row[k]:
                sample[place], place = sample[place - 1], place - 1
            sample[place], count = row[k], count + 1
    if count == 0:
        return 0.0, 0.0
    trim = (count + 6) // 10
    if sample[trim] == sample[count - 1 - trim]:
        trim = 0
    return sample[trim], sample[count - 1 - trim]


@inlined
def _squeezed(x: float) -> float:
    """Keep `[0, 1]` as it is, and fit the rest in order between LOWEST and HIGHEST."""
    x = min(x, 1e12) if x > -1e12 else -1e12  # NaN counts as the worst.  # noqa: PLR2004
    inside = min(max(x, 0.0), 1.0)
    return inside + (x - inside) / (1 + abs(x - inside))
