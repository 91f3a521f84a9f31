"""The bus of a deployment."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import chain

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.times import s_to_ms
from tripfit.transport import BY_AREA, IDLE_S, Feed, Work
from tripfit.transport.backlog import measure_backlog
from tripfit.transport.broker import Broker
from tripfit.transport.clients import (
    GIVE_UP_S,
    as_records,
    deadline,
    new_consumer,
    new_producer,
    running,
)
from tripfit.transport.group import Member
from tripfit.transport.sending import send_all
from tripfit.transport.topics import ensure_topics


class KafkaBus:
    """A `Bus` on Kafka. Each consumed topic has one consumer group, named after it."""

    def __init__(
        self,
        broker: Broker,
        producer: AIOKafkaProducer,
        stopping: asyncio.Event,
        closing: AsyncExitStack,
    ) -> None:
        self._broker, self._producer, self._stopping = broker, producer, stopping
        self._closing = closing
        self._meters: tuple[AIOKafkaAdminClient, AIOKafkaConsumer] | None = None

    async def send(self, records: Sequence[Record]) -> None:
        """Return once every replica in step has the records."""
        if records:
            await send_all(self._broker, self._producer, records)

    async def consume(self, topic: Topic, work: Work) -> None:
        """Join the topic's group, and run `work` on the partitions that it deals out."""
        broker = self._broker
        async with running(new_consumer(broker, topic, broker.group(topic))) as consumer:
            member = Member(consumer, topic, work, broker.failover_s)
            consumer.subscribe([broker.name(topic)], listener=member)
            await member.watch(self._stopping)

    @asynccontextmanager
    async def tail(self, topic: Topic, partition: int | None = None) -> AsyncIterator[Feed]:
        """Read all that is sent from now on, in no group."""
        async with running(new_consumer(self._broker, topic)) as consumer:
            async with deadline(f"find the end of {topic}"):
                _read_from(
                    consumer, await consumer.end_offsets(await self._places(topic, partition))
                )
            yield self._feed(consumer, topic, partition)

    async def _feed(self, consumer: AIOKafkaConsumer, topic: Topic, partition: int | None) -> Feed:
        while not self._stopping.is_set():
            fetched = await consumer.getmany(timeout_ms=s_to_ms(IDLE_S))
            yield as_records(topic, chain.from_iterable(fetched.values()))
            known = consumer.assignment()
            if added := set(await self._places(topic, partition)) - known:
                positions = {place: await consumer.position(place) for place in known}
                _read_from(consumer, positions | dict.fromkeys(added, 0))

    async def _places(self, topic: Topic, partition: int | None = None) -> list[TopicPartition]:
        """Return the partitions that the producer knows of. `check` keeps that fresh."""
        name = self._broker.name(topic)
        numbers = await self._producer.partitions_for(name) if partition is None else [partition]
        return [TopicPartition(name, number) for number in numbers]

    async def ensure_partitions(self, areas: int) -> None:
        """Add partitions if need be, and wait until this producer knows of them."""
        async with deadline(f"make partitions for {areas} areas"):
            for topic in BY_AREA:
                while len(await self._places(topic)) < areas:
                    await ensure_topics(self._broker, areas)
                    await asyncio.sleep(IDLE_S)
                    await self._producer.client.force_metadata_update()

    async def backlog(self) -> dict[Topic, list[int]]:
        """Ask the cluster, through clients that are opened at the first call."""
        if self._meters is None:
            enter = self._closing.enter_async_context
            self._meters = (
                await enter(running(AIOKafkaAdminClient(**self._broker.client_options()))),
                await enter(running(AIOKafkaConsumer(**self._broker.client_options()))),
            )
        async with deadline("tell its backlog"):
            return await measure_backlog(self._broker, *self._meters)

    async def check(self) -> None:
        """Ask the cluster about itself."""
        async with deadline("answer", GIVE_UP_S):
            if not await self._producer.client.force_metadata_update():
                msg = f"Kafka does not answer at {self._broker.servers}"
                raise ConnectionError(msg)


def _read_from(consumer: AIOKafkaConsumer, offsets: dict[TopicPartition, int]) -> None:
    consumer.assign(list(offsets))
    for place, offset in offsets.items():
        consumer.seek(place, offset)


@asynccontextmanager
async def open_kafka(
    broker: Broker, stopping: asyncio.Event, *, patient: bool = True
) -> AsyncIterator[KafkaBus]:
    """Connect, creating the topics if need be."""
    await ensure_topics(broker)
    async with AsyncExitStack() as closing:
        producer = await closing.enter_async_context(running(new_producer(broker, patient=patient)))
        yield KafkaBus(broker, producer, stopping, closing)
