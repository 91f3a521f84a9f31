"""Messages as JSON. The decoder for outsiders' messages explains what it refuses."""

import re
from datetime import datetime
from functools import cache
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import asdict

from tripfit.errors import InputError
from tripfit.local_clock import read_clock
from tripfit.messages import Message, ReturnTrip, TripRequest
from tripfit.messages.bookings import return_id
from tripfit.messages.commands import ChangeRequest, Command, CorrectRide, Report, SetWeeklyTrip
from tripfit.messages.private import without_details
from tripfit.messages.unknown_fields import unknown_fields
from tripfit.messages.weekly_trips import WeeklyTrip
from tripfit.schedules.stops import rows_from_lists
from tripfit.times import YEARS

MAX_MESSAGE_BYTES = 65_536

_ID_CHARACTERS = 200
_SHOWN_CHARACTERS = 60
_PROBLEM_CHARACTERS = 200
_PLACE = re.compile(r"(?P<problem>.*?)(?: - at (?:`key` in )?`\$\.?(?P<path>.*)`)?", re.DOTALL)


def _to_array(_kind: type, items: list[Any]) -> object:
    if items and isinstance(items[0], list):  # A schedule.
        return rows_from_lists(items)
    return np.array(items, dtype=np.int64)


encode = msgspec.json.Encoder(enc_hook=np.ndarray.tolist).encode


def as_text(value: object) -> str:
    """Encode for a text column."""
    return encode(value).decode()


@cache
def _decoder(kind: object) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind, dec_hook=_to_array)


def decode(data: bytes | str, kind: object) -> Any:  # noqa: ANN401 - `kind` may be a union
    """Decode what tripfit itself wrote."""
    return _decoder(kind).decode(data)


def decode_input(data: bytes, kind: object, unread: list[str] | None = None) -> Any:  # noqa: ANN401
    """Decode what an outsider sent, or raise an InputError that says what to mend.

    The names of the fields that are passed over are added to `unread`.
    """
    if len(data) > MAX_MESSAGE_BYTES:
        msg = f"The message has {len(data):,} bytes. Send at most {MAX_MESSAGE_BYTES:,}."
        raise InputError(msg)
    try:
        return _decode_input(data, kind, [] if unread is None else unread)
    except RecursionError as error:  # Any step may be the one that runs out of depth.
        msg = "The message is not JSON of a usable depth. Send one object, nested less deeply."
        raise InputError(msg) from error


def _decode_input(data: bytes, kind: object, unread: list[str]) -> object:
    try:
        content = msgspec.json.decode(data)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        msg = f"The message is not JSON ({error}). Send one object in UTF-8, with finite numbers."
        raise InputError(msg) from error
    if isinstance(content, dict) and (version := content.get("schema_version", 1)) != 1:
        msg = f"schema_version is {_shown(version)}, which is unknown here. Send version 1."
        raise InputError(msg)
    unread += unknown_fields(content, kind)
    try:
        return decode(data, kind)
    except msgspec.ValidationError as error:
        raise InputError(_explained(str(error), without_details(content))) from error


def decode_request(data: bytes, *, replay: bool, unread: list[str] | None = None) -> TripRequest:
    """Decode and check a request."""
    return checked_request(decode_input(data, TripRequest, unread), replay=replay)


def checked_request(request: TripRequest, *, replay: bool) -> TripRequest:
    """Return a decoded request, if its fields make sense together."""
    _check_party(request)
    _check_one_time(request)
    _check_times(request, replay=replay)
    if back := request.return_trip:
        _check_one_time(back, "return_trip.", required=True)
        _check_times(back, "return_trip.", replay=replay)
        if (name := return_id(request) or "") == request.request_id or len(name) > _ID_CHARACTERS:
            msg = (
                f"The return trip's id would be {name!r:.80}. Give return_trip.request_id another."
            )
            raise InputError(msg)
    return request


def checked_command(command: Command, *, replay: bool) -> Command:
    """Return a decoded command, if its fields make sense together."""
    if isinstance(command, Report):
        needed = {"position": "position", "delay": "delay_s"}.get(command.kind, "request_id")
        if getattr(command, needed) is None:
            msg = f"A report of kind {command.kind} has no {needed}. Add it."
            raise InputError(msg)
    if isinstance(command, CorrectRide) and not (
        command.state or command.pickup_time or command.dropoff_time or command.vehicle_id
    ):
        msg = "The correction is empty. Give state, pickup_time, dropoff_time or vehicle_id."
        raise InputError(msg)
    if isinstance(command, ChangeRequest):
        _check_one_time(command)
    if isinstance(command, SetWeeklyTrip) and command.trip:
        _check_weekly(command.trip)
    _check_times(command, replay=replay)
    return command


def _check_party(asking: TripRequest | WeeklyTrip) -> None:
    if asking.passengers + asking.wheelchairs == 0:
        msg = "passengers and wheelchairs are both 0. Ask for at least one place."
        raise InputError(msg)


def _check_one_time(
    asking: TripRequest | ReturnTrip | ChangeRequest | WeeklyTrip,
    path: str = "",
    *,
    required: bool = False,
) -> None:
    if asking.pickup_time and asking.arrive_by:
        msg = f"Both {path}pickup_time and {path}arrive_by are given. Give one of them."
        raise InputError(msg)
    if required and not (asking.pickup_time or asking.arrive_by):
        msg = f"Neither {path}pickup_time nor {path}arrive_by is given. Give one of them."
        raise InputError(msg)


def _check_weekly(trip: WeeklyTrip) -> None:
    _check_party(trip)
    _check_one_time(trip, required=True)
    for name in ("pickup_time", "arrive_by", "return_time"):
        if (text := getattr(trip, name)) is not None:
            read_clock(name, text)
    if trip.first_date and trip.last_date and trip.last_date < trip.first_date:
        msg = f"last_date is {trip.last_date}, before first_date. Give a later one."
        raise InputError(msg)


def _check_times(message: Message | ReturnTrip, path: str = "", *, replay: bool) -> None:
    """Only recorded messages may give times with no zone, which are read as UTC."""
    for name, time in asdict(message).items():
        if isinstance(time, datetime) and time.year not in YEARS:
            msg = f"{path}{name} is {time.isoformat()}. Give a year from {YEARS[0]} to {YEARS[-1]}."
            raise InputError(msg)
        if isinstance(time, datetime) and time.tzinfo is None and not replay:
            msg = (
                f"{path}{name} is {time.isoformat()}, with no zone. End it with Z, or as in +01:00."
            )
            raise InputError(msg)


def _explained(error: str, content: object) -> str:
    """Add the value to msgspec's account of the place and the expectation."""
    found = _PLACE.fullmatch(error)
    problem, path = found.group("problem", "path") if found else (error, None)
    if "matching regex" in problem:
        problem = "Control characters are not allowed" + (", nor /" if "/" in problem else "")
    # It may quote the sender's own text.
    problem = "".join(it if it.isprintable() else "?" for it in problem[:_PROBLEM_CHARACTERS])
    for name in re.findall(r"\w+", path or ""):
        if isinstance(content, dict) and name in content:
            content = content[name]
    return f"{path or 'The message'} is {_shown(content)}. {problem}. Mend that and send it again."


def _shown(value: object) -> str:
    text = as_text(value)
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}..."
