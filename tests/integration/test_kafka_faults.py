"""What a broker, its operator or another producer may do to a bus."""

import asyncio
from functools import partial

import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewPartitions, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from tests.contracts.bus import numbered, read, send
from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.times import HOUR_MS, wall_ms
from tripfit.transport import RefusedRecordsError, group
from tripfit.transport.broker import Broker
from tripfit.transport.clients import running
from tripfit.transport.kafka import open_kafka

pytestmark = [pytest.mark.anyio, pytest.mark.timeout(120)]


@pytest.fixture
def connect_with(kafka, topic_prefix):
    return lambda **more: partial(
        open_kafka, Broker(servers=kafka, topic_prefix=topic_prefix, **more)
    )


@pytest.fixture
async def admin(kafka):
    async with running(AIOKafkaAdminClient(bootstrap_servers=kafka)) as client:
        yield client


async def test_a_record_is_sent_whatever_time_it_bears(connect_with, admin, topic_prefix):
    strict = {"message.timestamp.before.max.ms": str(HOUR_MS)}
    await admin.create_topics([NewTopic(f"{topic_prefix}requests", 1, 1, topic_configs=strict)])
    for number, time_ms in enumerate([wall_ms() + 2 * HOUR_MS, wall_ms() - 2 * HOUR_MS]):
        await send(connect_with(), [Record(Topic.REQUESTS, b"%d" % number, time_ms=time_ms)])
    assert await read(connect_with(), Topic.REQUESTS, 2) == {0: [0, 1]}


@pytest.mark.parametrize("size", [2**20, 2**25], ids=["for the topic", "for the client"])
async def test_a_record_that_is_too_large_holds_up_no_other(connect_with, size):
    connect, large = connect_with(max_message_bytes=2**19), Record(Topic.REQUESTS, b"9" * size)
    first, last = numbered(Topic.REQUESTS, [1, 2])
    with pytest.raises(RefusedRecordsError) as caught:
        await send(connect, [first, large, last])
    assert caught.value.refused == [(large, "MessageSizeTooLargeError")]
    assert await read(connect, Topic.REQUESTS, 2) == {0: [1, 2]}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, {}),
        (
            {"max_message_bytes": 2**21, "min_in_sync": 1},
            {"max.message.bytes": str(2**21), "min.insync.replicas": "1"},
        ),
    ],
    ids=["left to the broker", "set"],
)
async def test_a_topics_limits(connect_with, admin, topic_prefix, given, expected):
    await send(connect_with(**given), numbered(Topic.ROUTED, [1]))
    topic = ConfigResource(ConfigResourceType.TOPIC, f"{topic_prefix}routed")
    (response,) = await admin.describe_configs([topic])
    set_on_topic = 1
    own = {it[0]: it[1] for it in response.resources[0][4] if it[3] == set_on_topic}
    assert own.keys() == {"retention.ms", "segment.ms", *expected}
    assert own.items() >= expected.items()


async def test_a_tail_follows_partitions_that_are_added(connect_with, admin, topic_prefix):
    async with connect_with()(asyncio.Event()) as bus, bus.tail(Topic.NOTIFICATIONS) as feed:
        await bus.send(numbered(Topic.NOTIFICATIONS, [1]))
        await admin.create_partitions({f"{topic_prefix}notifications": NewPartitions(3)})
        await asyncio.sleep(1)  # Until every client can know.
        await send(connect_with(), numbered(Topic.NOTIFICATIONS, [2], partition=2))
        await bus.check()
        heard = []
        while len(heard) < 3:
            heard += [int(record.value) for record in await anext(feed)]
            if sorted(heard) == [1, 2]:
                await bus.send(numbered(Topic.NOTIFICATIONS, [3]))
                heard += await anext([int(it.value) for it in some] async for some in feed if some)
    assert sorted(heard) == [1, 2, 3]


async def test_an_open_transaction_is_named_or_read_past(
    connect_with, kafka, topic_prefix, monkeypatch
):
    monkeypatch.setattr(group, "_HELD_UP_S", 2)
    await send(connect_with(), [])
    other = AIOKafkaProducer(bootstrap_servers=kafka, transactional_id=topic_prefix)
    async with other, other.transaction():
        await other.send_and_wait(f"{topic_prefix}requests", b"1")
        await send(connect_with(), numbered(Topic.REQUESTS, [2]))
        with pytest.raises(ConnectionError, match=r"2 records wait.*a transaction open"):
            await read(connect_with(), Topic.REQUESTS, 1)
        impatient = connect_with(isolation="read_uncommitted")
        assert await read(impatient, Topic.REQUESTS, 2) == {0: [1, 2]}


async def test_a_transactions_mark_is_no_backlog(connect_with, kafka, topic_prefix):
    async def drain(_partition, feed):
        async for _ in feed:
            pass

    await send(connect_with(), [])
    other = AIOKafkaProducer(bootstrap_servers=kafka, transactional_id=topic_prefix)
    async with other, other.transaction():
        await other.send_and_wait(f"{topic_prefix}requests", b"1")
    async with connect_with()(stopping := asyncio.Event()) as bus:
        reading = asyncio.create_task(bus.consume(Topic.REQUESTS, drain))
        await asyncio.sleep(1)  # The mark is written after the commit is answered.
        while (await bus.backlog())[Topic.REQUESTS] != [0]:
            assert not reading.done()
            await asyncio.sleep(0.2)
        stopping.set()
        await reading


async def test_a_failover_that_the_broker_refuses_is_explained(connect_with):
    with pytest.raises(ConnectionError, match=r"refuses a --failover of 1 s.*group\.min\.session"):
        await read(connect_with(failover_s=1), Topic.CANDIDATES, 1)


async def test_sending_to_a_frozen_broker_ends(local_kafka, topic_prefix):
    broker = Broker(servers=local_kafka.bootstrap, topic_prefix=topic_prefix)
    async with open_kafka(broker, asyncio.Event()) as bus:
        local_kafka.pause()
        with pytest.raises(ConnectionError, match="Kafka did not take the records within"):
            await bus.send(numbered(Topic.ROUTED, [1]))
        local_kafka.resume()
