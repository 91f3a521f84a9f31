"""Tells a service that gets on with its work from one that is stuck, or fails again and again.

Time is counted in the watchdog's own looks, a second apart. So a process that was frozen or
starved is not taken for stuck when it wakes.
"""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import aclosing, asynccontextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.transport import Bus, Feed, Work

LOOK_S = 1.0

_SLOW_LOOKS = 7  # The longest sound pause is a sorter's wait for feedback that was lost.
_STUCK_LOOKS = 18  # Longer than any deadline, each of which names a better cause.
_FIRST_PROBATION_S, _LONGEST_PROBATION_S = 10, 60
_FORGIVEN_LOOKS = 300
_HOPELESS_FAILURES = 5


class StuckError(Exception):
    """A reader has stopped going through its batches."""


@dataclass(slots=True, eq=False)
class _Reader:
    topic: Topic
    idle_looks: int = 0


_reader: ContextVar[_Reader | None] = ContextVar("reader", default=None)  # Of the present task.


class Health:
    """Even an idle feed yields a batch several times a second, so a sound reader never rests."""

    def __init__(self) -> None:
        self._readers: set[_Reader] = set()
        self._failures = self._looks_since_failure = 0
        self._failure = ""

    @property
    def probation_s(self) -> float:
        """How long it must work without failing to count as well. Each failure doubles that."""
        doublings = min(self._failures - 1, _HOPELESS_FAILURES)
        return min(_FIRST_PROBATION_S << doublings, _LONGEST_PROBATION_S) if self._failures else 0

    @property
    def problem(self) -> str | None:
        """What is wrong, if anything: a few words, and after a colon the details."""
        if slow := [it.topic for it in self._readers if it.idle_looks >= _SLOW_LOOKS]:
            return f"making no progress: on {min(slow)}"
        if self._looks_since_failure < self.probation_s:
            return f"failing: {self._failure}"
        return None

    @property
    def is_hopeless(self) -> bool:
        """Whether beginning again has so often been in vain that a new process is worth a try."""
        return self._failures >= _HOPELESS_FAILURES and self.problem is not None

    def on_failure(self, cause: str) -> None:
        """Note that the work has failed."""
        self._failures, self._failure, self._looks_since_failure = self._failures + 1, cause, 0

    def on_outage(self) -> None:
        """Note that the broker or the database is down, so that the failures were not ours."""
        self._failures = 0

    def look(self) -> None:
        """Let a second of work pass. Raise a StuckError if a reader has long done nothing."""
        self._looks_since_failure += 1
        if self._looks_since_failure > _FORGIVEN_LOOKS:
            self._failures = 0
        for reader in self._readers:
            reader.idle_looks += 1
            if reader.idle_looks >= _STUCK_LOOKS:
                msg = f"The reader of {reader.topic} made no progress for {_STUCK_LOOKS} s"
                raise StuckError(msg)

    async def watch(self) -> None:
        """Look until cancelled."""
        while True:
            await asyncio.sleep(LOOK_S)
            self.look()

    async def watched(self, topic: Topic, feed: Feed) -> AsyncGenerator[list[Record]]:
        """Pass a feed on, and note each turn of its reader."""
        self._readers.add(reader := _Reader(topic))
        _reader.set(reader)
        try:
            async for batch in feed:
                reader.idle_looks = 0
                yield batch
                reader.idle_looks = 0
        finally:
            self._readers.discard(reader)


class WatchedBus:
    """A `Bus` whose readers are watched. Sending counts as progress within a long batch."""

    def __init__(self, bus: Bus, health: Health) -> None:
        self._bus, self._health = bus, health
        self.ensure_partitions = bus.ensure_partitions
        self.backlog, self.check = bus.backlog, bus.check

    async def send(self, records: Sequence[Record]) -> None:
        """Send records."""
        await self._bus.send(records)
        if reader := _reader.get():
            reader.idle_looks = 0

    async def consume(self, topic: Topic, work: Work) -> None:
        """Run `work` on each partition that falls to this reader."""

        async def watched_work(partition: int, feed: Feed) -> None:
            async with aclosing(self._health.watched(topic, feed)) as watched:
                await work(partition, watched)

        await self._bus.consume(topic, watched_work)

    @asynccontextmanager
    async def tail(self, topic: Topic, partition: int | None = None) -> AsyncIterator[Feed]:
        """Read all that is sent from now on."""
        async with (
            self._bus.tail(topic, partition) as feed,
            aclosing(self._health.watched(topic, feed)) as watched,
        ):
            yield watched
