"""Takes the positions of known phones, which are nearly all of a fleet's calls."""

import logging
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from urllib.parse import unquote

from fastapi import HTTPException
from prometheus_client import Histogram

from tripfit.errors import InputError
from tripfit.service.shortcut import PlainPost
from tripfit.service.unread import UnreadLog
from tripfit_api.access import may_drive
from tripfit_api.gateway import Gateway
from tripfit_api.limits import Sent
from tripfit_api.middleware import NO_SNIFFING
from tripfit_api.origins import headers_for
from tripfit_api.routes.commands import stamped
from tripfit_api.routes.reports import REPORT, send_report
from tripfit_api.unread import ignored_header

# `stops` is for taps, which go to the same address.
_TARGET = re.compile(rb"/v1/vehicles/([^/?#]+)/reports(?:\?stops=[1-9][0-9]{0,2})?")
_OPERATION = send_report.__name__

_log = logging.getLogger(__name__)


class PositionShortcut:
    """It is open to a key and a vehicle that the route has let in. The route alone refuses."""

    def __init__(self, gateway: Gateway, seconds: Histogram, origins: Sequence[str]) -> None:
        self._gateway, self._seconds, self._origins = gateway, seconds, origins
        self._unread = UnreadLog()

    def wants(self, target: bytes) -> bool:
        """Tell whether a call is a report for a known vehicle."""
        return _vehicle_in(target) in self._gateway.vehicle_ids

    async def take(self, post: PlainPost) -> list[tuple[bytes, bytes]] | None:
        """Pass a position on, unless the route would answer with anything but 204."""
        gateway, vehicle_id, began_s = self._gateway, _vehicle_in(post.target), time.perf_counter()
        scheme, _, secret = post.headers.get(b"authorization", b"").decode().partition(" ")
        key = gateway.keyring.recall(secret) if scheme.lower() == "bearer" else None
        if not (key and may_drive(key, vehicle_id) and gateway.is_connected):
            return None
        with suppress(InputError, HTTPException, ConnectionError):
            report = REPORT.read(body := Sent(post.body, []), vehicle_id=vehicle_id)
            if report.kind == "position":
                report = stamped(gateway, report)
                gateway.limit.charge(key.key_id)
                await gateway.report_position(report)
                self._seconds.labels(_OPERATION, 204).observe(time.perf_counter() - began_s)
                _log.debug(_OPERATION, extra={"key_id": key.key_id, "vehicle_id": vehicle_id})
                self._unread.note(_OPERATION, body.unread)
                headers = [NO_SNIFFING, *headers_for(post.headers.get(b"origin"), self._origins)]
                return [*headers, ignored_header(body.unread)] if body.unread else headers
        return None


@lru_cache(maxsize=1)  # `wants` has just asked.
def _vehicle_in(target: bytes) -> str:
    found = _TARGET.fullmatch(target)
    return unquote(found[1].decode()) if found else ""
