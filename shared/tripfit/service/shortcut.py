"""Lets a service answer its commonest call in front of h11 and FastAPI, at a fraction of the cost.

Only the plainest form of HTTP is read here. Anything else goes the usual way, byte for byte.
"""

import asyncio
import re
from typing import Any, NamedTuple, Protocol

import h11

from tripfit.messages.wire import MAX_MESSAGE_BYTES
from tripfit.service.connections import Connection

_HEAD = re.compile(rb"POST ([!-~]+) HTTP/1\.1\r\n((?:[-A-Za-z0-9]+: [ -~]*\r\n){1,50})\r\n")
_LONGEST_HEAD_BYTES = 8192
_LENGTH = re.compile(rb"[0-9]{1,5}")
_NOT_PLAIN = {b"transfer-encoding", b"expect", b"upgrade"}


class PlainPost(NamedTuple):
    """A call that has come whole."""

    target: bytes
    headers: dict[bytes, bytes]  # By their names in lower case.
    body: bytes


class Shortcut(Protocol):
    """Takes some calls, which are then answered with 204."""

    def wants(self, target: bytes) -> bool:
        """Tell whether a call to this path and query is worth a try."""

    async def take(self, post: PlainPost) -> list[tuple[bytes, bytes]] | None:
        """Return the answer's headers, or None to have the call go the usual way."""


def plain_head(data: bytes) -> tuple[bytes, dict[bytes, bytes], int, int] | None:
    """Return the target and the headers of a plain POST, and where its body begins and ends."""
    if not (found := _HEAD.match(data, endpos=_LONGEST_HEAD_BYTES)):
        return None
    fields = [line.partition(b": ") for line in found[2].splitlines()]
    headers = {name.lower(): value for name, _, value in fields}
    length = headers.get(b"content-length", b"")
    if (
        len(headers) < len(fields)
        or b"host" not in headers
        or not _NOT_PLAIN.isdisjoint(headers)
        or headers.get(b"connection", b"keep-alive").lower() != b"keep-alive"
        or not _LENGTH.fullmatch(length)
        or int(length) > MAX_MESSAGE_BYTES
    ):
        return None
    return found[1], headers, found.end(), found.end() + int(length)


class ShortcutConnection(Connection):
    """Between two calls, it holds what comes until it knows whether the shortcut takes it."""

    def __init__(self, *args: Any, shortcut: Shortcut, **named: Any) -> None:  # noqa: ANN401
        super().__init__(*args, **named)
        self._shortcut, self._held = shortcut, b""
        self._trying: asyncio.Task[None] | None = None

    def data_received(self, data: bytes) -> None:
        """Try the shortcut, wait for the rest of a body, or read on as usual."""
        self._held += data
        if self._trying:
            self.flow.pause_reading()
            return
        is_free = self.conn.their_state is h11.IDLE and not self.conn.trailing_data[0]
        head = is_free and not self.flow.write_paused and plain_head(self._held)
        if not (head and self._shortcut.wants(head[0])):
            self._read_as_usual()
            return
        target, headers, start, end = head
        if len(self._held) >= end:
            post = PlainPost(target, headers, self._held[start:end])
            self._trying = self.loop.create_task(self._try(post, end))
        self._unset_keepalive_if_required()
        self._review()

    async def _try(self, post: PlainPost, size: int) -> None:
        headers = None
        try:
            headers = await self._shortcut.take(post)
        finally:
            self._trying = None
            if not self.transport.is_closing():
                self.flow.resume_reading()
                self._read_as_usual() if headers is None else self._answer(headers, size)

    def _answer(self, headers: list[tuple[bytes, bytes]], size: int) -> None:
        lines = (b"%b: %b\r\n" % it for it in (*self.server_state.default_headers, *headers))
        self.transport.write(b"HTTP/1.1 204 No Content\r\n%b\r\n" % b"".join(lines))
        self._held, self._has_answered = self._held[size:], True
        self._review()
        if self._held:
            self.data_received(b"")

    def _read_as_usual(self) -> None:
        data, self._held = self._held, b""
        super().data_received(data)

    def _is_answering(self) -> bool:
        return self._trying is not None

    def _unread(self) -> bytes:
        return self._held or super()._unread()
