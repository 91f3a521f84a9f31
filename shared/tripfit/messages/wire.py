"""Messages as JSON. The decoder for outsiders' messages explains what it refuses."""

import re
from datetime import datetime
from functools import cache
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import asdict

from tripfit.errors import InputError
from tripfit.messages import Message, TripRequest
from tripfit.messages.commands import Command, CorrectRide, Report
from tripfit.messages.unknown_fields import unknown_fields
from tripfit.schedules.stops import rows_from_lists

MAX_MESSAGE_BYTES = 65_536

_YEARS = range(1971, 2200)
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
        raise InputError(_explained(str(error), content)) from error


def decode_request(data: bytes, *, replay: bool, unread: list[str] | None = None) -> TripRequest:
    """Decode and check a request."""
    return checked_request(decode_input(data, TripRequest, unread), replay=replay)


def checked_request(request: TripRequest, *, replay: bool) -> TripRequest:
    """Return a decoded request, if its fields make sense together."""
    if request.passengers + request.wheelchairs == 0:
        msg = "passengers and wheelchairs are both 0. Ask for at least one place."
        raise InputError(msg)
    if request.pickup_time and request.arrive_by:
        msg = "Both pickup_time and arrive_by are given. Give one of them."
        raise InputError(msg)
    _check_times(request, replay=replay)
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
    _check_times(command, replay=replay)
    return command


def _check_times(message: Message, *, replay: bool) -> None:
    """Only recorded messages may give times with no zone, which are read as UTC."""
    for name, time in asdict(message).items():
        if isinstance(time, datetime) and time.year not in _YEARS:
            msg = f"{name} is {time.isoformat()}. Give a year from {_YEARS[0]} to {_YEARS[-1]}."
            raise InputError(msg)
        if isinstance(time, datetime) and time.tzinfo is None and not replay:
            msg = f"{name} is {time.isoformat()}, with no zone. End it with Z, or as in +01:00."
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
