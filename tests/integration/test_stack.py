"""What the other tests rely on: the pinned broker suits aiokafka, and a kill loses no data."""

import asyncio
from contextlib import closing

import psutil
import psycopg
import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from stack import StackError

pytestmark = pytest.mark.timeout(300)


async def create(bootstrap, topic, partitions=1):
    admin = AIOKafkaAdminClient(bootstrap_servers=bootstrap)
    await admin.start()
    await admin.create_topics([NewTopic(topic, partitions, 1)])
    await admin.close()


async def send(bootstrap, topic, values, **options):
    producer = AIOKafkaProducer(bootstrap_servers=bootstrap, enable_idempotence=True, **options)
    async with producer:
        for value in values:
            await producer.send_and_wait(topic, value)


def member(bootstrap, topic):
    return AIOKafkaConsumer(
        topic,
        bootstrap_servers=bootstrap,
        group_id=topic,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        session_timeout_ms=2000,
        heartbeat_interval_ms=300,
    )


async def take_one(bootstrap, topic):
    async with member(bootstrap, topic) as consumer:
        record = await consumer.getone()
        await consumer.commit({TopicPartition(topic, record.partition): record.offset + 1})
        return record.value


@pytest.mark.parametrize("codec", [None, "gzip", "lz4", "snappy", "zstd"])
def test_a_group_goes_on_after_its_commit(kafka, topic_prefix, codec):
    topic = f"{topic_prefix}words"
    asyncio.run(create(kafka, topic))
    asyncio.run(send(kafka, topic, [b"one" * 99, b"two" * 99], compression_type=codec))
    assert [asyncio.run(take_one(kafka, topic)) for _ in range(2)] == [b"one" * 99, b"two" * 99]


def test_a_message_of_5_mb_gets_through(kafka, topic_prefix):
    topic, large = f"{topic_prefix}large", b"x" * 5 * 2**20
    asyncio.run(create(kafka, topic))
    asyncio.run(send(kafka, topic, [large], max_request_size=6 * 2**20))
    assert asyncio.run(take_one(kafka, topic)) == large


def test_a_group_shares_partitions_and_takes_them_back(kafka, topic_prefix):
    topic = f"{topic_prefix}shared"

    async def settle(consumers, each):
        while any(len(consumer.assignment()) != each for consumer in consumers):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        return sorted(held.partition for consumer in consumers for held in consumer.assignment())

    async def rebalance():
        await create(kafka, topic, partitions=2)
        async with asyncio.timeout(60), member(kafka, topic) as first:
            async with member(kafka, topic) as second:
                assert await settle([first, second], each=1) == [0, 1]
            assert await settle([first], each=2) == [0, 1]

    asyncio.run(rebalance())


def test_a_killed_broker_keeps_messages_and_offsets(local_kafka, topic_prefix):
    bootstrap, topic = local_kafka.bootstrap, f"{topic_prefix}kept"
    asyncio.run(create(bootstrap, topic))
    asyncio.run(send(bootstrap, topic, [b"one", b"two"]))
    assert asyncio.run(take_one(bootstrap, topic)) == b"one"
    local_kafka.kill()
    assert not local_kafka.is_ready()
    local_kafka.start().wait_ready()
    assert asyncio.run(take_one(bootstrap, topic)) == b"two"


def test_a_killed_database_keeps_only_what_was_committed(local_postgres, local_database_url):
    with closing(psycopg.connect(local_database_url)) as connection:
        connection.execute("CREATE TABLE words AS SELECT 'kept' AS word")
        connection.commit()
        connection.execute("INSERT INTO words VALUES ('lost')")
        backend = psutil.Process(connection.info.backend_pid)
        local_postgres.kill()
        assert not backend.is_running() or backend.status() == psutil.STATUS_ZOMBIE
    local_postgres.start().wait_ready()
    with psycopg.connect(local_database_url) as connection:
        assert connection.execute("SELECT word FROM words").fetchall() == [("kept",)]


@pytest.mark.parametrize("name", ["local_kafka", "local_postgres"])
def test_a_paused_server_is_silent_until_resumed(request, name):
    server = request.getfixturevalue(name)
    server.pause()
    assert server.running
    assert not server.is_ready()
    server.resume()
    assert server.wait_ready().is_ready()


def test_each_test_gets_an_empty_database(database_url, postgres):
    with psycopg.connect(database_url) as connection:
        assert connection.execute("SELECT * FROM pg_stat_user_tables").fetchall() == []
    assert database_url != postgres


def test_a_service_that_ends_early_shows_its_log(service):
    with pytest.raises(StackError, match=r"(?s)ended with code 2.*no-such-command"):
        service("no-such-command").start().wait_ready()
