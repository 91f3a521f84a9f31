"""What both buses promise. A test module supplies `connect(stopping)` and imports these."""

import asyncio

import pytest

from tripfit.messages import Topic
from tripfit.messages.record import Record

pytestmark = [pytest.mark.anyio, pytest.mark.timeout(120)]


def numbered(topic, numbers, partition=0):
    return [Record(topic, str(number).encode(), "key", partition) for number in numbers]


class Reader:
    """Consumes a topic until it has read so many records."""

    def __init__(self, count):
        self.count, self.seen, self.stopping = count, {}, asyncio.Event()

    async def work(self, partition, feed):
        async for records in feed:
            self.seen.setdefault(partition, []).extend(int(record.value) for record in records)
            if sum(map(len, self.seen.values())) >= self.count:
                self.stopping.set()


async def read(connect, topic, count):
    reader = Reader(count)
    async with connect(reader.stopping) as bus:
        await bus.consume(topic, reader.work)
    return reader.seen


async def send(connect, records, areas=1):
    async with connect(asyncio.Event()) as bus:
        await bus.ensure_partitions(areas)
        await bus.send(records)


async def test_records_wait_for_their_reader_and_keep_their_order(connect):
    await send(connect, numbered(Topic.REQUESTS, range(600)))
    assert await read(connect, Topic.REQUESTS, 600) == {0: list(range(600))}


async def test_each_area_has_a_partition_of_its_own(connect):
    records = numbered(Topic.ROUTED, [1, 2], partition=1) + numbered(Topic.ROUTED, [3], partition=0)
    await send(connect, records, areas=2)
    assert await read(connect, Topic.ROUTED, 3) == {0: [3], 1: [1, 2]}


async def test_the_next_reader_goes_on_where_one_stopped(connect):
    await send(connect, numbered(Topic.REQUESTS, [1, 2]))
    await read(connect, Topic.REQUESTS, 2)
    await send(connect, numbered(Topic.REQUESTS, [3]))
    assert await read(connect, Topic.REQUESTS, 1) == {0: [3]}


async def test_a_batch_whose_work_failed_comes_again(connect):
    async def fail(_partition, feed):
        async for records in feed:
            if records:
                raise ZeroDivisionError

    await send(connect, numbered(Topic.CANDIDATES, [1, 2]))
    async with connect(asyncio.Event()) as bus:
        with pytest.RaisesGroup(ZeroDivisionError, allow_unwrapped=True):
            await bus.consume(Topic.CANDIDATES, fail)
    assert await read(connect, Topic.CANDIDATES, 2) == {0: [1, 2]}


async def test_the_backlog_is_what_no_reader_has_acknowledged(connect):
    await send(connect, numbered(Topic.ROUTED, [1, 2, 3], partition=1), areas=2)
    await send(connect, numbered(Topic.REQUESTS, [4, 5]))
    await read(connect, Topic.REQUESTS, 2)
    await send(connect, numbered(Topic.REQUESTS, [6]))
    async with connect(asyncio.Event()) as bus:
        backlog = await bus.backlog()
    assert backlog == {"requests": [1], "commands": [0], "routed": [0, 3], "candidates": [0, 0]}


async def test_each_follower_gets_what_is_sent_from_then_on(connect):
    async def first(feed):
        return await anext(records async for records in feed if records)

    await send(connect, numbered(Topic.FEEDBACK, [1]), areas=2)
    async with (
        connect(asyncio.Event()) as bus,
        bus.tail(Topic.FEEDBACK, 0) as one,
        bus.tail(Topic.FEEDBACK, 0) as two,
    ):
        await bus.send(numbered(Topic.FEEDBACK, [2], partition=1))
        await bus.send(numbered(Topic.FEEDBACK, [3]))
        assert [record.value for feed in (one, two) for record in await first(feed)] == [b"3"] * 2


async def test_a_record_tells_when_it_was_sent_and_where_it_lies(connect):
    async with connect(asyncio.Event()) as bus, bus.tail(Topic.REQUESTS) as feed:
        await bus.check()
        await bus.send([Record(Topic.REQUESTS, b"\xff\x00", time_ms=1_700_000_000_000, asked_ms=7)])
        (record,) = await anext(records async for records in feed if records)
    assert (record.value, record.time_ms) == (b"\xff\x00", 1_700_000_000_000)
    assert record.asked_ms == 7
    assert record.source == "requests/0/0"
