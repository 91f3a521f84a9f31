"""Long lists, a page at a time."""

from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

from fastapi import Path, Query

from tripfit.errors import InputError
from tripfit.messages import PRINTABLE

T = TypeVar("T")

Limit = Annotated[int, Query(ge=1, le=1000, description="How many to return.")]
After = Annotated[
    str | None, Query(max_length=250, pattern=PRINTABLE, description="`next` of the page before.")
]
Stops = Annotated[
    int | None, Query(ge=1, le=1000, description="Give only so many of a vehicle's next stops.")
]
Name = Annotated[str | None, Query(max_length=200, pattern=PRINTABLE)]
Search = Annotated[
    str | None, Query(max_length=200, description="Beginnings of words of a name or a phone.")
]
PathId = Annotated[str, Path(min_length=1, max_length=200, pattern=PRINTABLE)]

_MAX_DIGITS = 15


def next_of(found: Sequence[T], limit: int, cursor: Callable[[T], str]) -> str | None:
    """Return where the next page begins, given up to one item more than this page holds."""
    return cursor(found[limit - 1]) if len(found) > limit else None


def time_and_id(after: str | None) -> tuple[int, str] | None:
    """Read the cursor of a list that goes by time."""
    if after is None:
        return None
    time_ms, _, item_id = after.partition(":")
    if not (time_ms.isascii() and time_ms.isdigit() and len(time_ms) <= _MAX_DIGITS):
        msg = f"after is {after!r}. Give `next` of the page before, or leave it out."
        raise InputError(msg)
    return int(time_ms), item_id
