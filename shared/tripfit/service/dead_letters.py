"""Sets aside the messages that a service cannot handle, so that the next one is served."""

import hashlib
import logging
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import msgspec

from tripfit.errors import InputError
from tripfit.messages import DeadLetter
from tripfit.messages.private import fit_to_keep
from tripfit.messages.record import Record, as_record
from tripfit.messages.wire import MAX_MESSAGE_BYTES, decode
from tripfit.times import to_datetime, wall_ms
from tripfit.transport import Bus, RefusedRecordsError

_EXCERPT_BYTES = 2000

_log = logging.getLogger(__name__)


def dead_letter(service: str, record: Record, cause: str) -> Record:
    """Return the letter that reports a record."""
    request_id = _request_id(record.value)
    _log.warning("Dead letter: %s", cause, extra={"request_id": request_id})
    letter = DeadLetter(
        letter_id=identity(record),
        time=to_datetime(wall_ms()),
        service=service,
        source=record.source,
        cause=cause,
        size_bytes=len(record.value),
        excerpt=fit_to_keep(record.value[:MAX_MESSAGE_BYTES])[:_EXCERPT_BYTES].decode(
            errors="backslashreplace"
        ),
        request_id=request_id,
    )
    return as_record(letter, request_id)


async def send_or_set_aside(bus: Bus, service: str, records: Sequence[Record]) -> None:
    """Send records. One that the bus will never take becomes a dead letter, and blocks nothing."""
    try:
        await bus.send(records)
    except RefusedRecordsError as error:
        letters = [
            dead_letter(service, _as_read(record), f"The broker refused it: {cause}.")
            for record, cause in error.refused
        ]
        with suppress(RefusedRecordsError):  # They are in the log.
            await bus.send(letters)


def _as_read(unsent: Record) -> Record:
    # It has no offset, so its content tells it from others.
    return msgspec.structs.replace(unsent, time_ms=zlib.crc32(unsent.value))


def identity(record: Record) -> str:
    """Return a name that is the same for each delivery of a record, and for no other record."""
    return hashlib.sha256(f"{record.source}/{record.time_ms}".encode()).hexdigest()[:24]


class _About(msgspec.Struct):
    """A request, or a message with one inside."""

    request_id: str | None = None
    request: "_About | None" = None
    routed: "_About | None" = None


def _request_id(value: bytes) -> str | None:
    with suppress(msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        about = msgspec.json.decode(value[:MAX_MESSAGE_BYTES], type=_About)
        while inner := about.request or about.routed:
            about = inner
        return about.request_id and about.request_id[:200]
    return None


class Quarantine:
    """Keeps a message that makes a handler fail from making it fail for ever.

    The failure may have left the handler's state half changed, so it is passed on, and the
    service begins again from the store. When the message comes again, it is refused.
    """

    def __init__(self) -> None:
        self._causes: dict[str, str] = {}

    def read(self, record: Record, kind: object) -> Any:  # noqa: ANN401 - `kind` may be a union
        """Decode a record. Raise an InputError if that fails, or it has made a handler fail."""
        if cause := self._causes.get(record.source):
            raise InputError(cause)
        try:
            return decode(record.value, kind)
        except msgspec.DecodeError as error:
            raise InputError(str(error)) from error

    @contextmanager
    def handling(self, record: Record) -> Iterator[None]:
        """Watch a handler at work."""
        try:
            yield
        except Exception as error:
            cause = self._causes[record.source] = f"Handling it failed: {error!r}."
            _log.exception("A handler failed", extra={"source": record.source})
            raise RuntimeError(cause) from error
