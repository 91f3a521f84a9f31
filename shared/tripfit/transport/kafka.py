"""The bus of a deployment."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from itertools import chain

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.times import s_to_ms
from tripfit.transport import BY_AREA, IDLE_S, Feed, Work
from tripfit.transport.broker import Broker
from tripfit.transport.clients import GIVE_UP_S, as_records, new_consumer, new_producer, running
from tripfit.transport.group import Member
from tripfit.transport.topics import ensure_topics


class KafkaBus:
    """A `Bus` on Kafka. Each consumed topic has one consumer group, named after it."""

    def __init__(self, broker: Broker, producer: AIOKafkaProducer, stopping: asyncio.Event) -> None:
        self._broker, self._producer, self._stopping = broker, producer, stopping

    async def send(self, records: Sequence[Record]) -> None:
        """Return once every replica in step has the records."""
        receipts = [
            await self._producer.send(
                self._broker.name(record.topic),
                record.value,
                key=record.key.encode() if record.key else None,
                partition=record.partition,
                timestamp_ms=record.time_ms,
            )
            for record in records
        ]
        await asyncio.gather(*receipts)

    async def consume(self, topic: Topic, work: Work) -> None:
        """Join the topic's group, and run `work` on the partitions that it deals out."""
        name = self._broker.name(topic)
        async with running(new_consumer(self._broker, topic, f"{name}-readers")) as consumer:
            member = Member(consumer, topic, work)
            consumer.subscribe([name], listener=member)
            await member.watch(self._stopping)

    @asynccontextmanager
    async def tail(self, topic: Topic, partition: int | None = None) -> AsyncIterator[Feed]:
        """Read all that is sent from now on, in no group."""
        name = self._broker.name(topic)
        numbers = await self._producer.partitions_for(name) if partition is None else [partition]
        async with running(new_consumer(self._broker, topic)) as consumer:
            places = [TopicPartition(name, number) for number in numbers]
            consumer.assign(places)
            for place, end in (await consumer.end_offsets(places)).items():
                consumer.seek(place, end)
            yield self._feed(consumer, topic)

    async def _feed(self, consumer: AIOKafkaConsumer, topic: Topic) -> Feed:
        while not self._stopping.is_set():
            fetched = await consumer.getmany(timeout_ms=s_to_ms(IDLE_S))
            yield as_records(topic, chain.from_iterable(fetched.values()))

    async def ensure_partitions(self, areas: int) -> None:
        """Add partitions if need be, and wait until this producer knows of them."""
        for topic in BY_AREA:
            while len(await self._producer.partitions_for(self._broker.name(topic))) < areas:
                await ensure_topics(self._broker, areas)
                await asyncio.sleep(IDLE_S)
                await self._producer.client.force_metadata_update()

    async def check(self) -> None:
        """Ask the cluster about itself."""
        async with asyncio.timeout(GIVE_UP_S):
            if not await self._producer.client.force_metadata_update():
                msg = f"Kafka does not answer at {self._broker.servers}"
                raise ConnectionError(msg)


@asynccontextmanager
async def open_kafka(
    broker: Broker, stopping: asyncio.Event, *, patient: bool = True
) -> AsyncIterator[KafkaBus]:
    """Connect, creating the topics if need be."""
    await ensure_topics(broker)
    async with running(new_producer(broker, patient=patient)) as producer:
        yield KafkaBus(broker, producer, stopping)
