"""Hands each notice to the streams that may see it, and keeps the latest for those who return."""

import asyncio
from collections import OrderedDict, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice, takewhile

from tripfit.store.keys import Key
from tripfit.times import HOUR_MS
from tripfit_api.streams.heard import Audience, Heading, Heard, Mark, audience_of

_BACKLOG = 10_000
_KEPT, _KEPT_BYTES, _KEPT_MS = 50_000, 32 * 2**20, HOUR_MS


class Listener:
    """One stream's queue. It ends rather than skip a notice."""

    def __init__(self, key: Key) -> None:
        self.key_id, self.is_served = key.key_id, True
        self._waiting: list[Heard] = []
        self._news = asyncio.Event()

    def put(self, heard: Heard) -> None:
        """Queue a notice."""
        self._waiting.append(heard)
        self._news.set()
        if len(self._waiting) > _BACKLOG:
            self.end()

    def end(self) -> None:
        """Give it nothing more."""
        self.is_served, self._waiting = False, []
        self._news.set()

    async def take(self, wait_s: float) -> list[Heard]:
        """Return the notices that are queued, or that come within some time."""
        with suppress(TimeoutError):
            async with asyncio.timeout(wait_s):
                await self._news.wait()
        self._news.clear()
        taken, self._waiting = self._waiting, []
        return taken if self.is_served else []


class Listeners:
    """All the streams of one copy of the API."""

    def __init__(self) -> None:
        self.count = 0
        self._by_audience: dict[Audience, set[Listener]] = defaultdict(set)
        self._kept: OrderedDict[Mark, Heard] = OrderedDict()
        self._kept_bytes = 0

    @property
    def mark(self) -> Mark:
        """How far notices have been handed out."""
        return next(reversed(self._kept))

    def begin(self, now_ms: int) -> None:
        """Note that all notices are heard from now on, and that some before may not have been."""
        start = Heard(Heading("quote"), b"", Mark(now_ms, 0))
        self._kept, self._kept_bytes = OrderedDict({start.mark: start}), 0

    def await_any(self, heard: list[Heard]) -> bool:
        """Tell whether any of these notices would go to a stream."""
        return any(it in self._by_audience for one in heard for it in one.heading.audiences)

    def tell(self, heard: Heard) -> None:
        """Hand out a notice."""
        for audience in heard.heading.audiences:
            for listener in self._by_audience.get(audience, ()):
                listener.put(heard)
        self._kept[heard.mark] = heard
        self._kept_bytes += len(heard.data)
        while self._holds_too_much(heard.mark.time_ms):
            self._kept_bytes -= len(self._kept.popitem(last=False)[1].data)

    def since(self, mark: Mark, key: Key) -> list[Heard] | None:
        """Return the notices for a key that followed a mark, unless some are forgotten."""
        if mark not in self._kept:
            return None
        later = takewhile(lambda it: it.mark != mark, reversed(self._kept.values()))
        return [it for it in later if audience_of(key) in it.heading.audiences][::-1]

    @contextmanager
    def listening(self, key: Key) -> Iterator[Listener]:
        """Yield a queue of the notices for a key from now on."""
        audience, listener = audience_of(key), Listener(key)
        self._by_audience[audience].add(listener)
        self.count += 1
        try:
            yield listener
        finally:
            self.count -= 1
            self._by_audience[audience].discard(listener)
            if not self._by_audience[audience]:
                del self._by_audience[audience]

    def end(self, key_ids: set[str] | None = None) -> None:
        """End the streams of some keys, or all."""
        for listeners in self._by_audience.values():
            for listener in listeners:
                if key_ids is None or listener.key_id in key_ids:
                    listener.end()

    def _holds_too_much(self, now_ms: int) -> bool:
        """Go by the age of the second, as the first is where a stream that missed it has got to."""
        second = next(islice(self._kept, 1, None), None)
        is_full = len(self._kept) > _KEPT or self._kept_bytes > _KEPT_BYTES
        return second is not None and (is_full or second.time_ms < now_ms - _KEPT_MS)
