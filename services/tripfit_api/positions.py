"""Gathers positions, as the bus takes many at once for little more than one."""

import asyncio
import logging
from contextlib import suppress

from tripfit.messages import Topic
from tripfit.messages.commands import Report
from tripfit.messages.positions import Latest
from tripfit.messages.record import Record
from tripfit.messages.wire import encode
from tripfit.service.failures import cause_of
from tripfit.transport import Bus

_GATHER_S = 0.25
_GATHERED = 40  # Vehicles. A larger burst would hold up bookings in routing.

_log = logging.getLogger(__name__)


class Positions:
    """The positions that this copy of the API has yet to send."""

    def __init__(self) -> None:
        self._latest = Latest[Report]()
        self._arrived, self._enough = asyncio.Event(), asyncio.Event()

    def add(self, report: Report) -> None:
        """Have a position sent soon, unless later ones replace it."""
        self._latest.add(report, report)
        self._arrived.set()
        if len(self._latest) >= _GATHERED:
            self._enough.set()

    async def keep_sending(self, bus: Bus) -> None:
        """Send until cancelled."""
        while await self._arrived.wait():
            self._arrived.clear()
            self._enough.clear()
            reports = self._latest.take()
            try:
                await bus.send(
                    [Record(Topic.POSITIONS, encode(it), it.vehicle_id) for it in reports]
                )
            except Exception as error:  # noqa: BLE001 - the next ones will do
                _log.warning("Positions were lost: %s", cause_of(error))
            with suppress(TimeoutError):
                async with asyncio.timeout(_GATHER_S):
                    await self._enough.wait()
