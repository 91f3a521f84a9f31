"""What a table of flows and a population have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tripfit.arrays import Int64s
from tripfit_simulator.zones import Places

# Given a share of the whole and a generator, it returns the zones of one day's [trip, end].
DrawPairs: TypeAlias = Callable[[float, np.random.Generator], Int64s]


class LeftOut(NamedTuple):
    """The rows or zones that make no trips for one reason, and what is wrong with the first."""

    reason: str
    items: int
    amount: float
    example: str


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Travel:
    """Who goes from where to where, with no times and no exact places yet."""

    source: str
    items: int  # All the rows or zones that were read.
    item_word: str
    amount: float  # The trips or people of those that are used.
    amount_word: str
    left_out: list[LeftOut]
    names: list[str] | None  # Of the zones, unless they are bare points.
    field: str | None  # Of the zones' file, which has those names.
    places: Places
    draw_pairs: DrawPairs
