"""A bare HTTP client. A library's would take more CPU than the server that is being measured."""

import asyncio
import json
from collections.abc import AsyncIterator
from typing import Any
from urllib.parse import urlsplit


class Caller:
    """One key, and one connection that is opened again whenever the server has closed it."""

    def __init__(self, url: str, key: str) -> None:
        self.url, self._key = url, key
        self.bytes_read = 0
        self._connection: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def call(self, line: str, body: object = None) -> tuple[int, Any]:
        """Return the status and the JSON or text of a call such as "GET /v1/areas"."""
        data = json.dumps(body).encode() if body is not None else b""
        while True:
            is_new = self._connection is None
            reader, writer = self._connection = self._connection or await self._connect()
            try:
                writer.write(self._head(line, len(data)) + data)
                head = (await reader.readuntil(b"\r\n\r\n")).lower()
                break
            except (asyncio.IncompleteReadError, ConnectionError, RuntimeError):
                self.close()
                if is_new:
                    raise
        _, has_body, rest = head.partition(b"content-length:")
        answer = await reader.readexactly(int(rest.split()[0])) if has_body else b""
        self.bytes_read += len(head) + len(answer)
        return int(head.split()[1]), json.loads(answer) if b"json" in head else answer.decode()

    async def must(self, line: str, body: object = None) -> Any:  # noqa: ANN401
        """Return the JSON of a call that has to succeed."""
        status, answer = await self.call(line, body)
        if status >= 300:  # noqa: PLR2004
            msg = f"{line} got {status}: {answer}"
            raise RuntimeError(msg)
        return answer

    async def notices(self, query: str = "") -> AsyncIterator[dict[str, Any]]:
        """Hold a stream open, on a connection of its own."""
        reader, writer = await self._connect()
        writer.write(self._head(f"GET /v1/events{query}", 0))
        try:
            while line := await reader.readline():
                self.bytes_read += len(line)
                if line.startswith(b"data:"):
                    yield json.loads(line[5:])
        finally:
            writer.close()

    def close(self) -> None:
        """Close the connection for calls."""
        if self._connection:
            self._connection[1].close()
        self._connection = None

    async def _connect(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        place = urlsplit(self.url)
        return await asyncio.open_connection(place.hostname, place.port, limit=2**22)

    def _head(self, line: str, length: int) -> bytes:
        fields = f"Host: tripfit\r\nAuthorization: Bearer {self._key}\r\nContent-Length: {length}"
        return f"{line} HTTP/1.1\r\n{fields}\r\n\r\n".encode()
