"""Sends requests and commands, through Kafka or HTTP, and waits until each is answered."""

import asyncio
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterable, Iterator
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import quote

import httpx
from msgspec import Struct

from tripfit.errors import InputError
from tripfit.messages import Assignment, DeadLetter, Topic, TripRequest
from tripfit.messages.commands import Breakdown, CancelRequest
from tripfit.messages.record import Record, as_record
from tripfit.messages.wire import decode, encode
from tripfit.times import MS_PER_S, to_ms, wall_ms
from tripfit.transport import MAX_BATCH, Feed
from tripfit.transport.broker import Broker
from tripfit.transport.kafka import open_kafka
from tripfit_simulator.day.script import Told

_CONNECTIONS = 8  # More would only shuffle the requests further.
_RETRY_S = 0.25
_AGAIN = (HTTPStatus.ACCEPTED, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_TOO_LATE = (HTTPStatus.NOT_FOUND, HTTPStatus.CONFLICT)  # The ride has begun, moved or ended.


class _AnyNotice(Struct):
    command_id: str | None = None  # Only an outcome has one.


class Round(NamedTuple):
    """Messages of one topic, which are all answered before the next round is made."""

    requests: Iterable[TripRequest] = ()
    commands: Iterable[Told] = ()  # Each has a command_id.


@dataclass(frozen=True, slots=True, kw_only=True)
class Sending:
    """What to send, and how fast."""

    rounds: AsyncIterable[Round]
    has_commands: bool
    in_flight: int
    in_real_time: bool
    on_answer: Callable[[Topic], object]  # With the topic of what was answered.

    def wait_s(self, request: TripRequest) -> float:
        """Return how long it is until a request is to be sent."""
        known = request.booked_at or request.pickup_time
        return (to_ms(known) - wall_ms()) / MS_PER_S if known and self.in_real_time else 0.0


async def through_kafka(broker: Broker, sending: Sending) -> None:
    """Produce on one partition, which keeps the order, and read the answers."""
    window = _Window(sending)
    topics = [Topic.ASSIGNMENTS, Topic.DEAD_LETTERS] + [Topic.NOTIFICATIONS] * sending.has_commands
    async with open_kafka(broker, asyncio.Event()) as bus, AsyncExitStack() as stack:
        feeds = [await stack.enter_async_context(bus.tail(topic)) for topic in topics]
        async with asyncio.TaskGroup() as tasks:
            readers = [tasks.create_task(window.hear(feed)) for feed in feeds]
            async for each in sending.rounds:
                async for batch in window.batches(each):
                    await bus.send(batch)
            for reader in readers:
                reader.cancel()


class _Window:
    """The messages that are sent and not yet answered."""

    def __init__(self, sending: Sending) -> None:
        self._sending = sending
        self._unanswered: set[tuple[Topic, str | None]] = set()
        self._answered = asyncio.Event()

    async def batches(self, due: Round) -> AsyncIterator[list[Record]]:
        """Yield messages when they are due and there is room. End once all are answered."""
        batch: list[Record] = []
        most = self._sending.in_flight - 1
        for record, wait_s in self._records(due):
            if len(self._unanswered) > most or wait_s > 0 or len(batch) == MAX_BATCH:
                yield batch
                batch = []
                await asyncio.gather(asyncio.sleep(max(wait_s, 0)), self._down_to(most))
            self._unanswered.add((record.topic, record.key))
            batch.append(record)
        yield batch
        await self._down_to(0)

    async def hear(self, answers: Feed) -> None:
        """Read decisions, outcomes, or dead letters."""
        async for records in answers:
            for record in records:
                if record.topic == Topic.NOTIFICATIONS:
                    self._settle(Topic.COMMANDS, decode(record.value, _AnyNotice).command_id)
                elif record.topic == Topic.ASSIGNMENTS:
                    self._settle(Topic.REQUESTS, decode(record.value, Assignment).request_id)
                else:
                    letter = decode(record.value, DeadLetter)
                    if (Topic.REQUESTS, letter.request_id) in self._unanswered:
                        raise _refused(letter.request_id, letter.cause)

    def _records(self, due: Round) -> Iterator[tuple[Record, float]]:
        yield from (
            (as_record(it, it.request_id, 0), self._sending.wait_s(it)) for it in due.requests
        )
        yield from ((as_record(it, it.command_id, 0), 0) for it in due.commands)

    def _settle(self, topic: Topic, key: str | None) -> None:
        if (topic, key) in self._unanswered:
            self._unanswered.remove((topic, key))
            self._answered.set()
            self._sending.on_answer(topic)

    async def _down_to(self, count: int) -> None:
        while len(self._unanswered) > count:
            self._answered.clear()
            await self._answered.wait()


async def through_http(url: str, key: str, sending: Sending) -> None:
    """Post each message until it has an answer, sitting out any outage."""

    async def post_each(waiting: Iterator[TripRequest]) -> None:
        for request in waiting:
            await asyncio.sleep(max(sending.wait_s(request), 0))
            while not await _is_decided(client, request):  # noqa: ASYNC110
                await asyncio.sleep(_RETRY_S)
            sending.on_answer(Topic.REQUESTS)

    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    async with httpx.AsyncClient(base_url=url, headers=headers, timeout=15) as client:
        async for each in sending.rounds:
            waiting = iter(each.requests)
            async with asyncio.TaskGroup() as tasks:
                for _ in range(min(sending.in_flight, _CONNECTIONS)):
                    tasks.create_task(post_each(waiting))
            for command in each.commands:
                await _carry_out(client, command)
                sending.on_answer(Topic.COMMANDS)


async def _is_decided(client: httpx.AsyncClient, request: TripRequest) -> bool:
    with suppress(httpx.TransportError):
        response = await client.post("/v1/requests", content=encode(request))
        if response.status_code not in (HTTPStatus.OK, *_AGAIN):
            cause = f"{response.status_code} {response.text[:300]}"
            raise _refused(request.request_id, cause)
        return response.status_code == HTTPStatus.OK
    return False


async def _carry_out(client: httpx.AsyncClient, command: Told) -> None:
    if isinstance(command, CancelRequest):
        call = client.build_request("DELETE", f"/v1/requests/{_in_path(command.request_id)}")
    else:
        route = "breakdown" if isinstance(command, Breakdown) else "reports"
        path = f"/v1/vehicles/{_in_path(command.vehicle_id)}/{route}"
        call = client.build_request("POST", path, content=encode(command))
    while True:
        with suppress(httpx.TransportError):
            response = await client.send(call)
            if response.status_code not in (HTTPStatus.OK, *_AGAIN, *_TOO_LATE):
                cause = f"{response.status_code} {response.text[:300]}"
                raise _refused(call.url.path, cause)
            if response.is_success and (answer := response.json()).get("status") == "pending":
                call = client.build_request("GET", f"/v1/commands/{answer['command_id']}")
            elif response.status_code not in _AGAIN:
                return
        await asyncio.sleep(_RETRY_S)


def _in_path(name: str) -> str:
    return quote(name, safe="").replace(".", "%2E")  # Else an id like ".." would name a folder.


def _refused(what: str | None, cause: str) -> InputError:
    return InputError(f"Request {what!r} was refused: {cause}")
