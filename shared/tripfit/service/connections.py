"""Keeps callers who send nothing, or send slowly, from using up a process's files.

uvicorn limits only the pause between two requests, and any byte ends that pause.
"""

import asyncio
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal
from weakref import WeakKeyDictionary

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

READ_S = 10.0  # For a request's headers and body together.

_WINDOWS_FILES = 512
_SHARE_OF_FILES = 0.75  # The rest are for the database, the broker and maps.
_ALWAYS_WAITING = 32  # So many may wait even if streams have taken all the room.

# What a connection waits for its caller to do.
_Wait = Literal["send a request", "call again", "read the answer"]


def allow_many_files() -> None:
    """Take all the open files that the process may have. Each phone holds two connections."""
    if sys.platform != "win32":
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):  # macOS has no limit in name, and refuses that.
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _most_connections() -> float:
    if sys.platform == "win32":
        return _SHARE_OF_FILES * _WINDOWS_FILES
    import resource

    files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return float("inf") if files == resource.RLIM_INFINITY else _SHARE_OF_FILES * files


@dataclass(slots=True)
class _Room:
    """The connections to all ports of one event loop, which share the process's files."""

    most: float = field(default_factory=_most_connections)
    taken: int = 0
    waiting: dict["Connection", None] = field(default_factory=dict)  # The longest first.


_ROOMS: WeakKeyDictionary[asyncio.AbstractEventLoop, _Room] = WeakKeyDictionary()


class Connection(H11Protocol):
    """Has a deadline while it waits for its caller, and none while it waits for its answer.

    When files run short, the one that has waited longest makes way for a new one.
    """

    _wait: _Wait | None = None
    _deadline: asyncio.TimerHandle | None = None
    _lost = _has_answered = False

    def connection_made(self, transport: Any) -> None:  # noqa: ANN401
        """Take a place."""
        super().connection_made(transport)
        room = self._room = _ROOMS.get(self.loop) or _ROOMS.setdefault(self.loop, _Room())
        room.taken += 1
        if room.taken > room.most and len(room.waiting) > _ALWAYS_WAITING:
            longest = next(iter(room.waiting))
            del room.waiting[longest]
            longest.transport.abort()
        self._review()

    def connection_lost(self, exc: Exception | None) -> None:
        """Give the place back."""
        self._room.taken -= 1
        self._lost = True
        self._review()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        """Read on. More of the same request does not move its deadline."""
        super().data_received(data)
        self._review()

    def on_response_complete(self) -> None:
        """Wait for the next request."""
        self._has_answered = True
        super().on_response_complete()
        self._review()

    def pause_writing(self) -> None:
        """Note that the caller does not keep up."""
        super().pause_writing()
        self._review()

    def resume_writing(self) -> None:
        """Note that the caller has caught up."""
        super().resume_writing()
        self._review()

    def _is_answering(self) -> bool:
        """Tell whether a call is in hand that h11 knows nothing of."""
        return False

    def _unread(self) -> bytes:
        return self.conn.trailing_data[0]

    def _waits_for(self) -> _Wait | None:
        if self._lost:
            return None
        if self.transport.is_closing() or self.flow.write_paused:
            return "read the answer"
        if self._is_answering():
            return None
        if self.conn.their_state is h11.IDLE and self._has_answered and not self._unread():
            return "call again"
        return "send a request" if self.conn.their_state in (h11.IDLE, h11.SEND_BODY) else None

    def _review(self) -> None:
        if (wait := self._waits_for()) == self._wait:
            return
        self._wait = wait
        self._room.waiting.pop(self, None)
        if self._deadline:
            self._deadline.cancel()
        if wait:
            self._room.waiting[self] = None
        if wait in ("send a request", "call again"):
            limit_s = READ_S if wait == "send a request" else self.timeout_keep_alive
            self._deadline = self.loop.call_later(limit_s, self._time_out)

    def _time_out(self) -> None:
        begun = self.conn.our_state is h11.SEND_RESPONSE or self._unread()
        unanswered = self.conn.our_state in (h11.IDLE, h11.SEND_RESPONSE)
        if begun and unanswered and not self.transport.is_closing():
            body = f'{{"detail":"The request took over {READ_S:g} s to arrive. Send it again."}}'
            head = "HTTP/1.1 408 Request Timeout\r\ncontent-type: application/json\r\n"
            head += f"connection: close\r\ncontent-length: {len(body)}\r\n\r\n"
            self.transport.write((head + body).encode())
        self.transport.close()
