"""Random numbers for kernels. The same seed gives the same ones on every machine."""

from typing import TypeAlias

import numpy as np

from tripfit.arrays import Int64s
from tripfit.jit import inlined

Dice: TypeAlias = Int64s  # One number: the state of a linear congruential generator.

_MULTIPLIER, _MASK, _BITS = 0x5DEECE66D, 2**48 - 1, 32


def dice_from(*numbers: int) -> Dice:
    """Return a generator whose course follows from these numbers."""
    seed = np.random.SeedSequence([it & _MASK for it in numbers]).generate_state(1)
    return seed.astype(np.int64)


@inlined
def uniform(dice: Dice) -> float:
    """Return a number between 0 and 1, and never either."""
    dice[0] = (dice[0] * _MULTIPLIER + 11) & _MASK
    return float(((dice[0] >> 16) + 0.5) / 2**_BITS)


@inlined
def below(dice: Dice, count: int) -> int:
    """Return a whole number from 0 up to `count`, which is left out."""
    return int(uniform(dice) * count)
