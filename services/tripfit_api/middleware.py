"""Logs and times each call."""

import logging
import time

from prometheus_client import CollectorRegistry, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

NO_SNIFFING = (b"x-content-type-options", b"nosniff")

_POSITION_TAKEN = 204

_log = logging.getLogger(__name__)


def timed_calls(registry: CollectorRegistry) -> Histogram:
    """Make the histogram of calls."""
    labels = "operation", "status"
    return Histogram("tripfit_http_seconds", "Time to answer.", labels, registry=registry)


class AccessLogMiddleware:
    """Middleware. A call is timed up to its status, so that streams count too."""

    def __init__(self, app: ASGIApp, seconds: Histogram) -> None:
        self._app, self._seconds = app, seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a call on."""
        began_s, state = time.perf_counter(), scope.setdefault("state", {})

        async def observe(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], NO_SNIFFING]
                operation = getattr(scope.get("route"), "name", "none")
                took_s, status = time.perf_counter() - began_s, message["status"]
                if not operation.startswith("_"):  # Probes would drown the rest.
                    self._seconds.labels(operation, status).observe(took_s)
                    details = {"status": status, "ms": round(1000 * took_s, 1), **state}
                    level = logging.DEBUG if status == _POSITION_TAKEN else logging.INFO
                    _log.log(level, operation, extra=details | scope.get("path_params", {}))
            await send(message)

        await self._app(scope, receive, observe)
