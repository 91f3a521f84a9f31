"""What the routes work with: the store to read, and the bus to publish on."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, Request

from tripfit.messages import Message, Topic
from tripfit.messages.notices import Notice, Outcome, Quote, Ride
from tripfit.messages.record import as_record
from tripfit.service.base import Service
from tripfit.transport import Bus
from tripfit_api.limits import RateLimit

_ANSWER_S = 2.0
_SEND_S = 5.0
_BACKLOG = 10_000


class Gateway:
    """One for each running API."""

    def __init__(
        self, service: Service, rate_limit: float, max_open_bookings: int | None = None
    ) -> None:
        self.service, self.database = service, service.database
        self.limit = RateLimit(rate_limit)
        self.max_open_bookings = max_open_bookings  # For each app.
        self.bus: Bus | None = None
        self._waiting: dict[tuple[Topic, str], set[asyncio.Future[Notice]]] = defaultdict(set)
        self._listeners: set[asyncio.Queue[Notice]] = set()

    async def publish(self, message: Message, about: str) -> None:
        """Hand a message to the bus, or raise a ConnectionError."""
        if self.bus is None or self.service.waiting_for or self.service.stopping.is_set():
            msg = f"The dispatcher is waiting for {self.service.waiting_for or 'a fresh start'}"
            raise ConnectionError(msg)
        # Commands share one partition, and so keep their order.
        record = as_record(message, about, 0 if message.topic == Topic.COMMANDS else None)
        try:
            async with asyncio.timeout(_SEND_S):
                await self.bus.send([record])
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

    def hear(self, notice: Notice) -> None:
        """Pass a notice to all who wait for it or listen."""
        if isinstance(notice, Ride | Quote):
            self._wake(Topic.REQUESTS, notice.request_id, notice)
        elif isinstance(notice, Outcome):
            self._wake(Topic.COMMANDS, notice.command_id, notice)
        if isinstance(notice, Quote):
            return  # It is only for whoever asked.
        for queue in list(self._listeners):
            if queue.full():
                self._listeners.discard(queue)
            else:
                queue.put_nowait(notice)

    @contextmanager
    def listening(self) -> Iterator[asyncio.Queue[Notice]]:
        """Yield a queue of the notices from now on, for as long as it `is_served`."""
        queue: asyncio.Queue[Notice] = asyncio.Queue(_BACKLOG)
        self._listeners.add(queue)
        try:
            yield queue
        finally:
            self._listeners.discard(queue)

    def is_served(self, queue: asyncio.Queue[Notice]) -> bool:
        """Tell whether a listener has missed nothing."""
        return queue in self._listeners

    def disconnect(self) -> None:
        """Let go of the bus. Listeners would miss notices, so they are dropped."""
        self.bus = None
        self._listeners.clear()

    def _wake(self, topic: Topic, about: str, notice: Notice) -> None:
        for answer in self._waiting.get((topic, about), ()):
            if not answer.done():
                answer.set_result(notice)


async def _gateway(request: Request) -> Gateway:
    gateway: Gateway = request.app.state.gateway
    return gateway


TheGateway = Annotated[Gateway, Depends(_gateway)]
