"""The bus of `tripfit serve`: in memory, between services on one event loop."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext, suppress
from itertools import count

from msgspec.structs import replace

from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.times import wall_ms
from tripfit.transport import BY_AREA, IDLE_S, MAX_BATCH, ON_THE_WAY, Feed, Work

# No service consumes these, so they reach only those who tail them, and are not kept.
_UNKEPT = (Topic.ASSIGNMENTS, Topic.FEEDBACK, Topic.FIXES, Topic.NOTIFICATIONS)


class _Queue:
    """Records that one reader has yet to acknowledge."""

    def __init__(self) -> None:
        self._records: list[Record] = []
        self._arrived = asyncio.Event()

    def __len__(self) -> int:
        return len(self._records)

    def put(self, record: Record) -> None:
        self._records.append(record)
        self._arrived.set()

    async def feed(self, stopping: asyncio.Event) -> Feed:
        while not stopping.is_set():
            await asyncio.sleep(0)  # A long queue must not starve the other services.
            if not self._records:
                self._arrived.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(IDLE_S):
                        await self._arrived.wait()
            batch = self._records[:MAX_BATCH]
            yield batch
            del self._records[: len(batch)]


class LocalBroker:
    """Holds records for as long as its process lives. What must outlast that is in the store."""

    def __init__(self) -> None:
        self.areas = 1
        self.offsets = count()
        self.kept: dict[tuple[Topic, int], _Queue] = defaultdict(_Queue)
        self.tails: dict[Topic, dict[_Queue, int | None]] = defaultdict(dict)
        self.turns: dict[Topic, asyncio.Lock] = defaultdict(asyncio.Lock)

    def partitions(self, topic: Topic) -> int:
        """Return how many a topic has."""
        return self.areas if topic in BY_AREA else 1

    def connect(self, stopping: asyncio.Event) -> AbstractAsyncContextManager["LocalBus"]:
        """Return a service's bus."""
        return nullcontext(LocalBus(self, stopping))


class LocalBus:
    """A `Bus` on a `LocalBroker`."""

    def __init__(self, broker: LocalBroker, stopping: asyncio.Event) -> None:
        self._broker, self._stopping = broker, stopping

    async def send(self, records: Sequence[Record]) -> None:
        """Hand the records to their readers."""
        now_ms = wall_ms()
        for given in records:
            partition, time_ms = given.partition or 0, given.time_ms or now_ms
            record = replace(
                given, partition=partition, time_ms=time_ms, offset=next(self._broker.offsets)
            )
            if record.topic not in _UNKEPT:
                self._broker.kept[record.topic, partition].put(record)
            for queue, wanted in self._broker.tails[record.topic].items():
                if wanted in (None, partition):
                    queue.put(record)

    async def consume(self, topic: Topic, work: Work) -> None:
        """Run `work` on every partition. A second reader waits for the first to end."""
        started = 0
        async with self._broker.turns[topic], asyncio.TaskGroup() as tasks:
            while not self._stopping.is_set():
                while started < self._broker.partitions(topic):
                    feed = self._broker.kept[topic, started].feed(self._stopping)
                    tasks.create_task(work(started, feed))
                    started += 1
                await asyncio.sleep(IDLE_S)

    @asynccontextmanager
    async def tail(self, topic: Topic, partition: int | None = None) -> AsyncIterator[Feed]:
        """Read all that is sent from now on."""
        queue = _Queue()
        self._broker.tails[topic][queue] = partition
        try:
            yield queue.feed(self._stopping)
        finally:
            del self._broker.tails[topic][queue]

    async def ensure_partitions(self, areas: int) -> None:
        """Note how many partitions the internal topics have."""
        self._broker.areas = max(self._broker.areas, areas)

    async def backlog(self) -> dict[Topic, list[int]]:
        """Count what is kept."""
        kept, partitions = self._broker.kept, self._broker.partitions
        return {it: [len(kept[it, k]) for k in range(partitions(it))] for it in ON_THE_WAY}

    async def check(self) -> None:
        """Do nothing: memory is always there."""
