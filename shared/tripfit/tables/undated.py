"""Times that have no date: seconds since midnight, and the day that they are put on."""

import re
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from tripfit.errors import InputError
from tripfit.times import DAY_MS

if TYPE_CHECKING:
    from tripfit.tables.texts import Texts

USUAL_DATE = "2026-03-02"  # A Monday on which no zone changes its clocks.
DAY_MINUTES = 1440  # Up to this, a number may as well count days, hours or minutes.
MOST_SECONDS = 10_000_000  # A Unix time, or a date such as 20240131, is more.

_EPOCH, _END = date(1970, 1, 1), date(2199, 1, 1)
_SAYS_SECONDS = re.compile(
    r"(?i)^rq.?time$|[_ (]s(ec|ecs|econds)?\)?$|^seconds"
)  # FleetPy's first.
_NUMBER = r"^-?(\d{1,7}|\d{1,3}[ ,.'\x{a0}\x{202f}]\d{3})([.,]\d+)?([eE]\+?0?[0-6])?$"
_DOTTED_CLOCK = r"^[0-2]?\d\.[0-5]\d$"


def midnight_ms(text: str) -> int:
    """Return the start of the date that --date gives, as if in UTC."""
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = _END
    if not _EPOCH <= day < _END:
        msg = f"--date is {text!r}. Write a date from 1970 to 2198 like 2024-01-31."
        raise InputError(msg)
    return (day - _EPOCH).days * DAY_MS


def says_seconds(heading: str) -> bool:
    """Tell whether a column's name gives that unit."""
    return bool(_SAYS_SECONDS.search(heading))


def are_counts(cells: "Texts", *, or_clocks: bool) -> bool:
    """Tell whether most cells are small numbers. With `or_clocks`, 8.30 is half past eight."""
    are_clocks = or_clocks and cells.matches(_DOTTED_CLOCK).all()
    return bool(np.mean(cells.matches(_NUMBER)) > 1 / 2 and not are_clocks)
