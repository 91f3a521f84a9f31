"""What the routes work with: the store to read, and the bus to publish on."""

import asyncio
from collections import defaultdict
from contextlib import suppress
from typing import Annotated

import msgspec
from fastapi import Depends, Request

from tripfit.messages import Message, Topic
from tripfit.messages.commands import Report
from tripfit.messages.notices import Notice
from tripfit.messages.record import Record, as_record
from tripfit.messages.wire import decode
from tripfit.service.base import Service
from tripfit.times import wall_ms
from tripfit.transport import Bus
from tripfit_api.keyring import Keyring
from tripfit_api.limits import RateLimit
from tripfit_api.positions import Positions
from tripfit_api.streams.heard import Heard
from tripfit_api.streams.listeners import Listeners

_ANSWER_S = 2.0
_SEND_S = 5.0
_GATHER_S, _CROWD = 0.1, 1000  # Notices are gathered for that long with so many streams, or more.


class Gateway:
    """One for each running API."""

    def __init__(
        self, service: Service, rate_limit: float, max_open_bookings: int | None = None
    ) -> None:
        self.service, self.database = service, service.database
        self.limit = RateLimit(rate_limit)
        self.max_open_bookings = max_open_bookings  # For each app.
        self.bus: Bus | None = None
        self.listeners, self.positions = Listeners(), Positions()
        self.keyring = Keyring(self.database, self.listeners.end)
        self.vehicle_ids: set[str] = set()  # Some that are known to exist. None is ever removed.
        self._waiting: dict[object, set[asyncio.Future[Notice]]] = defaultdict(set)
        self._untold: list[Heard] = []
        self._has_news, self._telling = asyncio.Event(), asyncio.Lock()

    @property
    def is_connected(self) -> bool:
        """Whether messages can be sent."""
        return not (self.bus is None or self.service.waiting_for or self.service.stopping.is_set())

    async def publish(self, message: Message, about: str) -> None:
        """Hand a message to the bus, or raise a ConnectionError."""
        bus = self._connected()
        # Commands share one partition, and so keep their order.
        record = as_record(message, about, 0 if message.topic == Topic.COMMANDS else None)
        try:
            async with asyncio.timeout(_SEND_S):
                await bus.send([record])
        except Exception as error:
            msg = "The broker did not confirm the message"
            raise ConnectionError(msg) from error

    async def ask(self, message: Message, about: str) -> Notice | None:
        """Publish a request or command, and wait a little for the notice that answers it."""
        key = (message.topic, about)
        answer: asyncio.Future[Notice] = asyncio.get_running_loop().create_future()
        self._waiting[key].add(answer)
        try:
            await self.publish(message, about)
            await asyncio.wait([answer], timeout=_ANSWER_S)
        finally:
            self._waiting[key].discard(answer)
            if not self._waiting[key]:
                del self._waiting[key]
        return answer.result() if answer.done() else None

    async def report_position(self, report: Report) -> None:
        """Pass a position on. Only in a replay does it keep its place among the commands."""
        if self.service.replay:
            await self.publish(report, report.vehicle_id)
        else:
            self._connected()
            self.positions.add(report)

    def hear(self, records: list[Record]) -> None:
        """Pass notices to those who wait for an answer, and keep them for the streams."""
        for record in records:
            with suppress(msgspec.DecodeError):  # A later version's kind of notice.
                self._untold.append(heard := Heard.of(record))
                self._wake(heard)
                self._has_news.set()

    async def keep_telling(self) -> None:
        """Pass notices to the streams until cancelled, several for each look at the keys."""
        while await self._has_news.wait():
            self._has_news.clear()
            await self.tell()
            await asyncio.sleep(_GATHER_S * min(self.listeners.count / _CROWD, 1))

    async def tell(self) -> None:
        """Pass all that has been heard to the streams."""
        async with self._telling:
            notices, self._untold = self._untold, []
            if self.listeners.await_any(notices):
                # Asked after the notices came, so none that follows a revocation gets out.
                await self.keyring.recheck()
            for heard in notices:
                self.listeners.tell(heard)

    def connect(self, bus: Bus) -> None:
        """Take a bus, all of whose notices will be heard."""
        self.bus = bus
        self.listeners.begin(wall_ms())

    def disconnect(self) -> None:
        """Let go of the bus. Listeners would miss notices, so they are dropped."""
        self.bus, self._untold = None, []
        self.listeners.end()

    def _connected(self) -> Bus:
        if self.bus is None or not self.is_connected:
            msg = f"The dispatcher is waiting for {self.service.waiting_for or 'a fresh start'}"
            raise ConnectionError(msg)
        return self.bus

    def _wake(self, heard: Heard) -> None:
        heading = heard.heading
        topic = Topic.COMMANDS if heading.command_id else Topic.REQUESTS
        for answer in self._waiting.get((topic, heading.command_id or heading.request_id), ()):
            if not answer.done():
                answer.set_result(decode(heard.data, Notice))


async def _gateway(request: Request) -> Gateway:
    gateway: Gateway = request.app.state.gateway
    return gateway


TheGateway = Annotated[Gateway, Depends(_gateway)]
