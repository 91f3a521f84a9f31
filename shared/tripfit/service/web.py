"""Serves a FastAPI app beside a service's other work."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from typing import Any

import uvicorn
from fastapi import FastAPI

from tripfit.errors import InputError
from tripfit.service.connections import Connection
from tripfit.service.shortcut import Shortcut, ShortcutConnection

KEEP_ALIVE_S = 8  # A phone that reports every 5 s keeps its connection.

_GRACE_S = 4


def listen(host: str, port: int) -> socket.socket:
    """Open a port; 0 is any that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        msg = f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        raise InputError(msg) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Connections inherit it.
    return listener


def url_of(listener: socket.socket) -> str:
    """Return where others can reach a port."""
    host, port, *_ = listener.getsockname()
    if host in ("0.0.0.0", "::"):  # noqa: S104
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The process has more to stop than this server.


@asynccontextmanager
async def serving(
    app: FastAPI, listener: socket.socket, keep_alive_s: float, shortcut: Shortcut | None = None
) -> AsyncIterator[None]:
    """Answer requests meanwhile, and finish those in hand afterwards."""
    protocol: Any = partial(ShortcutConnection, shortcut=shortcut) if shortcut else Connection
    config = uvicorn.Config(
        app,
        http=protocol,
        ws="none",
        log_config=None,
        access_log=False,
        lifespan="off",
        server_header=False,
        timeout_keep_alive=round(keep_alive_s),
        timeout_graceful_shutdown=_GRACE_S,
    )
    server = _Server(config)
    task = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await task
