"""Tells a spreadsheet's counts of days from seconds since midnight, which have the same digits."""

from typing import TYPE_CHECKING

import numpy as np

from tripfit.arrays import Floats

if TYPE_CHECKING:
    from tripfit.tables.texts import Texts

_DAY_S = 86_400
_MOST_S = 7 * _DAY_S
_DAY_1990, _DAY_2050, _DAY_2100 = 32_874, 54_789, 73_051
_DECIMALS_FOR_MINUTES = 4
_MONTH_DAYS, _YEARS_DAYS, _DECADE_DAYS = 31, 730, 3650


def look_like_seconds(cells: "Texts", numbers: Floats) -> bool:
    """Tell whether a column of numbers makes poor sense as days: 57650.64 is in the year 2057."""
    dates = (numbers >= _DAY_1990) & (numbers < _DAY_2100)
    if np.mean(numbers < _MOST_S) <= 1 / 2:
        return False  # Unix times.
    if np.mean(dates) < 1 / 2:
        return True
    days = numbers[dates]
    span, clock_s = np.ptp(days), days % 1 * _DAY_S
    decimals = int(cells.take(dates).sub(r"^\d+[.,]?", "").sizes().max())
    fine = decimals >= _DECIMALS_FOR_MINUTES
    # What a spreadsheet makes of clock times comes back as whole seconds, or if it needs few
    # decimals, as quarters of an hour.
    if fine and span < _DECADE_DAYS and _are_multiples(clock_s, 1, _DAY_S * 10.0**-decimals):
        return False
    if np.median(days) >= _DAY_2050 or span > (_YEARS_DAYS if fine else _MONTH_DAYS):
        return True
    if span < 1 or (clock_s.any() and _are_multiples(clock_s, 900, 0)):
        return False
    return len(np.unique(days // 1)) > len(days) / 2  # Nearly every row has a day to itself.


def _are_multiples(seconds: Floats, step_s: int, slack_s: float) -> bool:
    return bool((np.abs(seconds - np.rint(seconds / step_s) * step_s) <= slack_s + 1e-3).all())
