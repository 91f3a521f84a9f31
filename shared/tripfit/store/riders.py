"""Riders' names, phones and notes. They are kept here alone, and all else holds a reference."""

import secrets
from collections.abc import Collection
from typing import Any, TypeVar

from msgspec import UNSET
from msgspec.structs import asdict, replace
from sqlalchemy import ColumnElement, Connection, Select, delete, exists, false, insert, select

from tripfit.messages import RiderDetails, TripRequest
from tripfit.messages.commands import ChangeRequest, Command, SetWeeklyTrip
from tripfit.messages.notices import Ride
from tripfit.messages.wire import as_text, decode
from tripfit.spelling import plain_words
from tripfit.store.database import is_postgres
from tripfit.store.schema import requests, riders, weekly_trips

M = TypeVar("M", bound=TripRequest | Command)

_REFS_PER_QUERY = 5000
_FEWEST_DIGITS = 4  # To be sought anywhere in a phone number.


def has_details(message: TripRequest | Command) -> bool:
    """Tell whether a message has to be filed before it goes any further."""
    if isinstance(message, SetWeeklyTrip):
        return message.trip is not None and message.trip.rider is not None
    if isinstance(message, ChangeRequest):
        return message.rider is not UNSET
    return isinstance(message, TripRequest) and message.rider is not None


def filed(connection: Connection, messages: list[M], now_ms: int) -> list[M]:
    """Store the details that messages have, and return them with references instead."""
    return [_filed(connection, it, now_ms) if has_details(it) else it for it in messages]


def _filed(connection: Connection, message: Any, now_ms: int) -> Any:  # noqa: ANN401
    if isinstance(message, SetWeeklyTrip) and (trip := message.trip):
        ref = _add(connection, _weekly(message.weekly_trip_id), trip.rider, now_ms)
        return replace(message, trip=replace(trip, rider=None, rider_ref=ref))
    about, told = message.request_id, message.rider
    if isinstance(message, TripRequest):
        ref = None if message.quote else _add(connection, about, told, now_ms)
        return replace(message, rider=None, rider_ref=ref)
    present = select(requests.c.rider_ref).where(requests.c.request_id == about)
    before = connection.scalar(select(riders.c.rider).where(riders.c.rider_ref.in_(present)))
    if told and before:  # A change gives only what is to change.
        given = {name: it for name, it in asdict(told).items() if it is not UNSET}
        told = replace(decode(before, RiderDetails), **given)
    return replace(message, rider=UNSET, rider_ref=_add(connection, about, told, now_ms))


def as_kept(told: RiderDetails | None) -> RiderDetails | None:
    """Return details without those that are empty."""
    given = {name: it for name, it in asdict(told).items() if it} if told else {}
    return RiderDetails(**given) if given else None


def _add(connection: Connection, about: str, told: RiderDetails | None, now_ms: int) -> str | None:
    if (rider := as_kept(told)) is None:
        return None
    row = {"rider_ref": (ref := secrets.token_hex(16)), "about": about, "filed_ms": now_ms}
    name, phone = rider.name or "", rider.phone or ""
    sought = {"name": _spaced(name), "phone": _spaced(phone), "digits": _digits(phone)}
    connection.execute(insert(riders), row | sought | {"rider": as_text(rider)})
    return ref


def find(connection: Connection, refs: Collection[str]) -> dict[str, str]:
    """Return details as JSON. Those that have been erased are left out."""
    found: dict[str, str] = {}
    for first in range(0, len(listed := list(refs)), _REFS_PER_QUERY):
        some = riders.c.rider_ref.in_(listed[first : first + _REFS_PER_QUERY])
        query = select(riders.c.rider_ref, riders.c.rider).where(some)
        found |= {row.rider_ref: row.rider for row in connection.execute(query)}
    return found


def matching(text: str) -> Select[str]:
    """Select the references in whose name or phone each word of a text begins a word."""
    words, both = plain_words(text), riders.c.name + riders.c.phone
    found: ColumnElement[bool] = false()
    if words:
        found = both.contains(f" {words[0]}")
    for word in words[1:]:
        found &= both.contains(f" {word}")
    # A number is written in many ways, and a national one has a 0 in place of its country's code.
    if all(map(str.isdecimal, words)) and len(digits := _digits(text)) >= _FEWEST_DIGITS:
        found |= riders.c.digits.contains(digits)
    return select(riders.c.rider_ref).where(found)


def erase_of_ride(connection: Connection, ride: Ride) -> int:
    """Delete all details ever given for a ride, its other leg and its weekly trip. Count them."""
    weekly_trip_id = ride.request and ride.request.weekly_trip_id
    about = ride.request_id, ride.return_id, ride.outward_id, _weekly(weekly_trip_id or "")
    return _erase(connection, riders.c.about.in_([it for it in about if it]))


def erase_person(connection: Connection, name: str | None, phone: str | None) -> int:
    """Do that for all that was booked under just this name and phone, or the one that is given."""
    alike = [] if name is None else [riders.c.name == _spaced(name), riders.c.name != ""]
    alike += [] if phone is None else [riders.c.digits == _digits(phone), riders.c.digits != ""]
    return _erase(connection, riders.c.about.in_(select(riders.c.about).where(*alike)))


def _erase(connection: Connection, chosen: ColumnElement[bool]) -> int:
    return connection.execute(delete(riders).where(chosen)).rowcount


def wipe_log(connection: Connection) -> None:
    """Take what has been erased out of SQLite's log too. It needs a connection that only reads."""
    if not is_postgres(connection):
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def unused(before_ms: int) -> Select[str]:
    """Select the references that were filed before a time, and that nothing holds."""
    held = (exists().where(it.c.rider_ref == riders.c.rider_ref) for it in (requests, weekly_trips))
    return select(riders.c.rider_ref).where(riders.c.filed_ms < before_ms, *(~it for it in held))


def _weekly(weekly_trip_id: str) -> str:
    return f"\x1f{weekly_trip_id}"  # No request's id has a control character.


def _spaced(text: str) -> str:
    return "".join(f" {word}" for word in plain_words(text))


def _digits(phone: str) -> str:
    return "".join(str(int(it)) for it in phone if it.isdecimal()).lstrip("0")
