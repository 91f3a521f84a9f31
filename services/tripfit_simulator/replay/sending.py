"""Sends requests, through Kafka or HTTP, and waits until each is answered."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus

import httpx

from tripfit.errors import InputError
from tripfit.messages import Assignment, DeadLetter, Topic, TripRequest
from tripfit.times import MS_PER_S, to_ms, wall_ms
from tripfit.transport import MAX_BATCH, Feed, Record, as_record
from tripfit.transport.broker import Broker
from tripfit.transport.kafka import open_kafka
from tripfit.wire import decode, encode

_CONNECTIONS = 8  # More would only shuffle the requests further.
_RETRY_S = 0.25
_AGAIN = (HTTPStatus.ACCEPTED, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Sending:
    """What to send, and how fast."""

    requests: Iterable[TripRequest]
    in_flight: int
    in_real_time: bool
    on_answer: Callable[[], object]

    def wait_s(self, request: TripRequest) -> float:
        """Return how long it is until a request is to be sent."""
        known = request.booked_at or request.pickup_time
        return (to_ms(known) - wall_ms()) / MS_PER_S if known and self.in_real_time else 0.0


async def through_kafka(broker: Broker, sending: Sending) -> None:
    """Produce on one partition, which keeps the order, and read the decisions."""
    window = _Window(sending)
    async with (
        open_kafka(broker, asyncio.Event()) as bus,
        bus.follow(Topic.ASSIGNMENTS) as decisions,
        bus.follow(Topic.DEAD_LETTERS) as letters,
        asyncio.TaskGroup() as tasks,
    ):
        readers = [tasks.create_task(window.hear(feed)) for feed in (decisions, letters)]
        async for batch in window.batches():
            await bus.send(batch)
        for reader in readers:
            reader.cancel()


class _Window:
    """The requests that are sent and not yet answered."""

    def __init__(self, sending: Sending) -> None:
        self._sending = sending
        self._unanswered: set[str] = set()
        self._room = asyncio.Semaphore(sending.in_flight)

    async def batches(self) -> AsyncIterator[list[Record]]:
        """Yield requests when they are due and there is room. End once all are answered."""
        batch: list[Record] = []
        for request in self._sending.requests:
            if self._room.locked() or self._sending.wait_s(request) > 0 or len(batch) == MAX_BATCH:
                yield batch
                batch = []
                await asyncio.sleep(max(self._sending.wait_s(request), 0))
            await self._room.acquire()
            self._unanswered.add(request.request_id)
            batch.append(as_record(request, request.request_id, 0))
        yield batch
        for _ in range(self._sending.in_flight):
            await self._room.acquire()

    async def hear(self, answers: Feed) -> None:
        """Read decisions, or dead letters."""
        async for records in answers:
            for record in records:
                kind = Assignment if record.topic == Topic.ASSIGNMENTS else DeadLetter
                if (answer := decode(record.value, kind)).request_id not in self._unanswered:
                    continue
                if isinstance(answer, DeadLetter):
                    raise _refused(str(answer.request_id), answer.cause)
                self._unanswered.remove(answer.request_id)
                self._room.release()
                self._sending.on_answer()


async def through_http(url: str, key: str, sending: Sending) -> None:
    """Post each request until it has a decision, sitting out any outage."""
    waiting = iter(sending.requests)

    async def post_each(client: httpx.AsyncClient) -> None:
        for request in waiting:
            await asyncio.sleep(max(sending.wait_s(request), 0))
            while not await _is_decided(client, request):  # noqa: ASYNC110
                await asyncio.sleep(_RETRY_S)
            sending.on_answer()

    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    async with (
        httpx.AsyncClient(base_url=url, headers=headers, timeout=15) as client,
        asyncio.TaskGroup() as tasks,
    ):
        for _ in range(min(sending.in_flight, _CONNECTIONS)):
            tasks.create_task(post_each(client))


async def _is_decided(client: httpx.AsyncClient, request: TripRequest) -> bool:
    with suppress(httpx.TransportError):
        response = await client.post("/v1/requests", content=encode(request))
        if response.status_code not in (HTTPStatus.OK, *_AGAIN):
            raise _refused(request.request_id, f"{response.status_code} {response.text[:300]}")
        return response.status_code == HTTPStatus.OK
    return False


def _refused(request_id: str, cause: str) -> InputError:
    return InputError(f"Request {request_id!r} was refused: {cause}")
