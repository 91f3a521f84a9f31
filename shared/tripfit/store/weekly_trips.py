"""Weekly trips. One that has been ended is kept as long as the rides that it made."""

from typing import Any

from sqlalchemy import Connection, Select, select

from tripfit.messages.weekly_trips import WeeklyTripState
from tripfit.messages.wire import as_text, decode
from tripfit.store import riders
from tripfit.store.schema import weekly_trips
from tripfit.store.writing import Write, upserting

_STATES = select(weekly_trips.c.state).order_by(weekly_trips.c.weekly_trip_id)


def saving(connection: Connection, changed: list[WeeklyTripState], now_ms: int) -> Write | None:
    """Return what adds or replaces weekly trips."""
    rows = [
        {
            "weekly_trip_id": it.weekly_trip_id,
            "area": it.area,
            "rider_ref": it.trip and it.trip.rider_ref,
            "finished_ms": None if it.trip else now_ms,
            "state": as_text(it),
        }
        for it in changed
    ]
    return upserting(connection, weekly_trips, rows, "rider_ref", "finished_ms", "state")


def find(connection: Connection, weekly_trip_id: str) -> WeeklyTripState | None:
    """Look one up, even if it has been ended."""
    query = _STATES.where(weekly_trips.c.weekly_trip_id == weekly_trip_id)
    return next(iter(_read(connection, query)), None)


def of_area(connection: Connection, area: str) -> list[WeeklyTripState]:
    """Return an area's, with those that have been ended."""
    return _read(connection, _STATES.where(weekly_trips.c.area == area))


def page(
    connection: Connection, area: str | None, text: str | None, after: str | None, limit: int
) -> list[WeeklyTripState]:
    """Return those in force by id, of one area or all, and of the riders that a text finds."""
    query = _STATES.where(weekly_trips.c.finished_ms.is_(None)).limit(limit)
    if area is not None:
        query = query.where(weekly_trips.c.area == area)
    if text:
        query = query.where(weekly_trips.c.rider_ref.in_(riders.matching(text)))
    if after is not None:
        query = query.where(weekly_trips.c.weekly_trip_id > after)
    return _read(connection, query)


def _read(connection: Connection, query: Select[Any]) -> list[WeeklyTripState]:
    return [decode(text, WeeklyTripState) for text in connection.scalars(query)]
