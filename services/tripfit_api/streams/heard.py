"""A notice as the API hears it. It is passed on as it came, so only its heading is decoded."""

import re
from typing import Literal, NamedTuple, TypeAlias

import msgspec
from msgspec import Raw, Struct

from tripfit.errors import InputError
from tripfit.messages.record import Record
from tripfit.messages.wire import decode, encode
from tripfit.store.keys import Key

Audience: TypeAlias = tuple[str, str | None]  # A role, and a key's name unless any will do.
DESK: Audience = ("desk", None)

_EVENT_ID = re.compile(r"([0-9]{1,15})-([0-9]{1,19})")


class Heading(Struct, frozen=True, gc=False):
    """What a notice is about."""

    type: Literal["ride", "quote", "stop_list", "outcome", "alert"]
    request_id: str | None = None
    command_id: str | None = None
    vehicle_id: str | None = None
    app: str | None = None

    @property
    def audiences(self) -> tuple[Audience, ...]:
        """An app sees only its own riders, and a driver only their vehicle."""
        if self.type == "ride" and self.app:
            return DESK, ("app", self.app)
        if self.type == "stop_list":
            return DESK, ("driver", self.vehicle_id)
        return () if self.type == "quote" else (DESK,)  # A quote is for whoever asked.


class Mark(NamedTuple):
    """A place in the flow of notices, which is the same for every copy of the API."""

    time_ms: int
    number: int  # Of its record, from 1. It begins again with the bus of `serve`.

    def __str__(self) -> str:
        return f"{self.time_ms}-{self.number}"

    @classmethod
    def read(cls, event_id: str) -> "Mark":
        """Undo `str`."""
        if not (found := _EVENT_ID.fullmatch(event_id)):
            msg = f"Last-Event-ID is {event_id!r:.80}. Give the latest `id` that the stream sent."
            raise InputError(msg)
        return cls(*map(int, found.groups()))


class Heard(NamedTuple):
    """A notice, and its place."""

    heading: Heading
    data: bytes
    mark: Mark

    @classmethod
    def of(cls, record: Record) -> "Heard":
        """Read a record's heading, or raise a DecodeError."""
        data, mark = record.value, Mark(record.time_ms or 0, record.offset + 1)
        heading = decode(data, Heading)
        if b"\n" in data or b"\r" in data:  # Another producer's. An event must be one line.
            data = msgspec.json.format(data, indent=-1)
        return cls(heading, data, mark)


class _StopList(Struct, tag="stop_list", omit_defaults=True):
    vehicle_id: str
    area: str
    version: int
    stops: list[Raw]
    more: int = 0
    break_until: str | None = None


def audience_of(key: Key) -> Audience:
    """Return whom a key belongs to."""
    return DESK if key.is_desk else (key.role, key.name)


def shortened(data: bytes, stops: int) -> tuple[bytes, int]:
    """Return a stop list with only its next stops, and a hash of those."""
    plan: _StopList = decode(data, _StopList)
    plan.more, plan.stops = max(len(plan.stops) - stops, 0), plan.stops[:stops]
    return encode(plan), hash(encode(plan.stops))
