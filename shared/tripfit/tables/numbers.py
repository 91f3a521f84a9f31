"""Numbers as people write them: with a decimal point or comma, and perhaps groups of thousands."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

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
_POINT_OR_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"
_ROWS_FOR_A_FORMAT = 10
SAMPLE_ROWS = 1000


def decimal_marks(cells: "Texts") -> set[str]:
    """Return the marks that some cell shows, beyond doubt, to be decimal."""
    point, comma = cells.matches(_WITH_POINT), cells.matches(_WITH_COMMA)
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(cells: "Texts", marks_elsewhere: Callable[[], set[str]]) -> tuple[Floats, Bools]:
    """Return the values, NaN where there is none, and the cells that could be read in two ways.

    Whether 1,234 is above a thousand is settled by the other cells, or else by the decimal marks
    of other columns. With no sign of decimal commas, 1.234 is taken at face value here, and
    `unsure_points` tells whether that is safe.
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


class UnsurePoints(NamedTuple):
    """Cells like 1.200 that were taken at face value, though the point may separate thousands."""

    doubtful: Bools  # As likely as not.
    notable: Bools  # Less likely, but nothing rules it out.


def unsure_points(cells: "Texts", marks_elsewhere: set[str], separator: str | None) -> UnsurePoints:
    """Judge by how the column's other numbers are written, and by the file's separator."""
    nowhere = np.zeros(len(cells), np.bool_)
    settled = UnsurePoints(nowhere, nowhere)
    sample = cells.take(np.arange(min(len(cells), SAMPLE_ROWS)))  # It mostly settles the matter.
    if "," in marks_elsewhere or decimal_marks(sample):
        return settled
    either = cells.matches(_POINT_OR_THOUSANDS)
    if not either.any() or decimal_marks(cells) or either.sum() == len(cells) >= _ROWS_FOR_A_FORMAT:
        return settled
    padded, mixed = either & cells.matches("0$"), cells.matches(r"^[-+]?\d+$").any()
    alone = either & (separator is not None and not marks_elsewhere)
    # A program that writes 1.2 as 1.200 writes 300 as 300.000. And semicolons are the separator
    # of those who write decimal commas.
    doubtful = (padded & mixed) | (alone & (separator == ";") & (padded | mixed))
    return UnsurePoints(doubtful, alone | cells.matches(r"^[1-9]\.\d\d0$"))


def _ungrouped(cells: "Texts", mark: str) -> "Texts":
    return cells.sub(rf"[{mark} '\x{{2019}}]", "")


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
