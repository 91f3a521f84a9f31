"""Cuts a long schedule into pages, so that a change to it can be stored and sent by itself.

The near rows stay together. Each later row is on the page of the quarter of an hour for which it is
planned, so a new stop moves no other to another page.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from tripfit.arrays import Int32s, Int64s, Rows
from tripfit.schedules.stops import STOP
from tripfit.times import MINUTE_MS

NEAR_ROWS = 12

_PAGE_MS = 15 * MINUTE_MS

Pages: TypeAlias = dict[int, bytes]  # Rows by page number, in order.


def page_at(time_ms: int) -> int:
    """Return the number of the page for a time."""
    return time_ms // _PAGE_MS


def pages_of(later: Rows) -> Pages:
    """Put the rows that follow the near ones on their pages."""
    if not len(later):
        return {}
    numbers = np.maximum.accumulate(later["time_ms"]) // _PAGE_MS
    firsts = np.append(0, np.flatnonzero(numbers[1:] != numbers[:-1]) + 1)
    data, starts = later.tobytes(), (firsts * STOP.itemsize).tolist()
    ends = [*starts[1:], len(data)]
    return {
        number: data[start:end]
        for number, start, end in zip(numbers[firsts].tolist(), starts, ends, strict=True)
    }


def changed_pages(old: Pages, new: Pages) -> Pages:
    """Return the pages that differ. One that is gone is empty."""
    changed = {number: page for number, page in new.items() if old.get(number) != page}
    return changed | dict.fromkeys(old.keys() - new.keys(), b"")


def with_changes(pages: Pages, changed: Mapping[int, bytes]) -> Pages:
    """Undo `changed_pages`. To apply the same changes again, in order, does no harm."""
    return {number: page for number, page in sorted({**pages, **changed}.items()) if page}


def rows_on(*pages: bytes) -> Rows:
    """Return the rows of some pages, one after another. It is far quicker than `rows.copy()`."""
    rows: Rows = np.frombuffer(bytearray().join(pages), STOP)
    return rows


def rows_of_riders(rows: Rows, some: Rows) -> Rows:
    """Return row 0 of a schedule, and each row whose rider is among those of `some`."""
    if not len(bookings := np.sort(some["booking"][some["booking"] >= 0])):
        return rows[:1]
    wanted = bookings.take(bookings.searchsorted(rows["booking"]), mode="clip") == rows["booking"]
    wanted[0] = True
    return rows[wanted]


def errands_of(rows: Rows, map_node: Int32s) -> tuple[bytes, Int64s]:
    """Return what is to be done where, as something to compare, and when."""
    ahead = rows[1:]
    what = ahead["booking"], ahead["kind"], map_node[ahead["node"]]
    return b"".join(it.tobytes() for it in what), ahead["time_ms"].copy()
