"""Numbers as people write them: with a decimal point or comma, and perhaps groups of thousands."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Bools, Floats

if TYPE_CHECKING:
    from tripfit.tables.texts import Texts


def _pattern(decimal: str, group: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group} '\x{{2019}}]\d{{3}})+)"
    return rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"


_WITH_POINT = _pattern(decimal=".", group=",")
_WITH_COMMA = _pattern(decimal=",", group=".")
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def decimal_marks(cells: "Texts") -> set[str]:
    """Return the marks that some cell shows, beyond doubt, to be decimal."""
    point, comma = cells.matches(_WITH_POINT), cells.matches(_WITH_COMMA)
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(cells: "Texts", marks_elsewhere: Callable[[], set[str]]) -> tuple[Floats, Bools]:
    """Return the values, NaN where there is none, and the cells that could be read in two ways.

    Whether 1,234 is above a thousand is settled by the other cells, or else by the decimal marks
    of other columns. With no sign of decimal commas, 1.234 is taken at face value.
    """
    with suppress(ValueError):
        values = cells.to_floats()
        if "," not in marks_elsewhere():
            return _finite(values), np.zeros(len(cells), np.bool_)
    if cells.matches(r"[^ -~]").any():
        cells = cells.normalised().sub(r"[\x{2212}\x{2013}]", "-").sub(r" ?°$", "")
    point, comma = cells.matches(_WITH_POINT), cells.matches(_WITH_COMMA)
    either = cells.matches(_EITHER)
    doubtful = np.zeros(len(cells), np.bool_)
    if either.any():
        marks = decimal_marks(cells) or marks_elsewhere()
        if marks == {","}:
            point &= ~either
        elif marks != {"."}:
            doubtful = either if marks else either & cells.matches(",")
    comma &= ~point
    values = np.full(len(cells), np.nan)
    values[point] = _ungrouped(cells.take(point), ",").to_floats()
    values[comma] = _ungrouped(cells.take(comma), ".").replace(",", ".").to_floats()
    return _finite(values), doubtful


def _ungrouped(cells: "Texts", mark: str) -> "Texts":
    return cells.sub(rf"[{mark} '\x{{2019}}]", "")


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
