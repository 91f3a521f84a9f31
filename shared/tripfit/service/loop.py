"""The services' event loop. uvloop, where it exists, spends less on each message."""

import asyncio
import sys
from collections.abc import Coroutine
from typing import Any


class _Forgiving:
    """A transport that drops what is written once it has closed, as asyncio's own do.

    uvloop's raises an error that aiokafka does not expect, and that would end a client for good.
    """

    def __init__(self, transport: Any) -> None:  # noqa: ANN401 - uvloop mistypes it
        self._transport = transport

    def __getattr__(self, name: str) -> object:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    class Loop(uvloop.Loop):
        async def create_connection(self, *args: Any, **named: Any) -> Any:  # noqa: ANN401
            transport, protocol = await super().create_connection(*args, **named)
            return _Forgiving(transport), protocol

    return Loop()


def run_event_loop(main: Coroutine[Any, Any, None]) -> None:
    """Do as `asyncio.run` does."""
    with asyncio.Runner(loop_factory=_new_loop) as runner:
        runner.run(main)
