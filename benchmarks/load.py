"""A plain Kafka client that sends requests and times their answers."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from itertools import chain

import numpy as np
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from tripfit.messages import Topic, TripRequest
from tripfit.messages.wire import encode
from tripfit.transport.broker import Broker

IN_FLIGHT = 1000

_PATIENCE_S = 120


class Load:
    """Writes to `requests`, and reads `assignments`."""

    def __init__(self, topic: str, producer: AIOKafkaProducer, consumer: AIOKafkaConsumer) -> None:
        self._topic, self._producer, self._consumer = topic, producer, consumer

    async def run(self, requests: Sequence[TripRequest], per_s: float | None = None) -> np.ndarray:
        """Return when each request was due and when it was answered, in seconds, as two rows.

        At a fixed rate, a request that is sent late still counts from when it was due.
        """
        due_s, answered_s, room = {}, {}, asyncio.Semaphore(IN_FLIGHT)

        async def listen() -> None:
            while len(answered_s) < len(requests):
                if not (fetched := await self._consumer.getmany(timeout_ms=1000 * _PATIENCE_S)):
                    msg = f"No answer came for {_PATIENCE_S} s"
                    raise TimeoutError(msg)
                for record in chain.from_iterable(fetched.values()):
                    answered_s[json.loads(record.value)["request_id"]] = time.perf_counter()
                    room.release()

        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(listen())
            began_s = time.perf_counter()
            for number, request in enumerate(requests):
                await room.acquire()
                now_s = time.perf_counter()
                due_s[request.request_id] = began_s + number / per_s if per_s else now_s
                if per_s:
                    await asyncio.sleep(due_s[request.request_id] - now_s)
                await self._producer.send(self._topic, encode(request))
        return np.array([[due_s[key], answered_s[key]] for key in due_s]).T


@asynccontextmanager
async def load_on(broker: Broker) -> AsyncIterator[Load]:
    """Connect to a deployment's topics."""
    servers, answers = {"bootstrap_servers": broker.servers}, broker.name(Topic.ASSIGNMENTS)
    async with (
        AIOKafkaProducer(**servers, enable_idempotence=True) as producer,
        AIOKafkaConsumer(answers, **servers, auto_offset_reset="earliest") as consumer,
    ):
        yield Load(broker.name(Topic.REQUESTS), producer, consumer)
