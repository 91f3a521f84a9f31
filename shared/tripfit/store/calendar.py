"""Rides by the time that they are for, whenever they were booked."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select, tuple_

from tripfit.areas.area import Area
from tripfit.store import batches
from tripfit.store.schema import requests
from tripfit.store.watching import Figures, figures_where


class Span(NamedTuple):
    """Some time in one area, without its end."""

    area: str
    from_ms: int
    until_ms: int


class DatedRide(NamedTuple):
    """A ride, still as JSON: most readers only pass it on."""

    ride_ms: int
    request_id: str
    ride: str


def page(
    connection: Connection, span: Span, after: tuple[int, str] | None, limit: int
) -> list[DatedRide]:
    """Return the rides of a span, the earliest first."""
    order = requests.c.ride_ms, requests.c.request_id
    if after:  # SQLite would read the index from the span's start again.
        span = span._replace(from_ms=max(span.from_ms, after[0]))
    query = select(*order, requests.c.ride).where(_within(span)).order_by(*order).limit(limit)
    rows = connection.execute(query.where(tuple_(*order) > after) if after else query)
    return [DatedRide(*row) for row in rows.all()]


def figures(connection: Connection, span: Span) -> Figures:
    """Count the rides of a span."""
    return figures_where(connection, _within(span))


def kept_since_ms(connection: Connection, area: Area, now_ms: int, *, replay: bool) -> int | None:
    """Return the time since which all rides that ended are kept; None if none was ever deleted.

    It goes by what is there, as `--keep-days` may have been lower than it is now.
    """
    # The totals first: a ride that is decided meanwhile must not look like one that is missing.
    progress = batches.progress_of(connection, area.slot)
    decided = progress.totals.accepted + sum(progress.totals.rejected.values())
    own = requests.c.area == area.name
    if (connection.scalar(select(func.count()).where(own)) or 0) >= decided:
        return None
    # `finished_ms` is by the wall clock, which says nothing of a replay's days.
    time = requests.c.ride_ms if replay else requests.c.finished_ms
    oldest = select(time).where(own, requests.c.finished_ms.is_not(None))
    found_ms: int | None = connection.scalar(oldest.order_by(requests.c.finished_ms).limit(1))
    return found_ms or (progress.clock_ms if replay else now_ms)


def _within(span: Span) -> ColumnElement[bool]:
    is_then = requests.c.ride_ms.between(span.from_ms, span.until_ms - 1)
    return is_then & (requests.c.area == span.area)
