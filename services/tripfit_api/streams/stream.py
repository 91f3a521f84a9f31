"""One stream, as server-sent events."""

from collections.abc import AsyncIterator
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from tripfit.messages.wire import encode
from tripfit.store.database import Database
from tripfit.store.keys import Key
from tripfit_api.riders import with_riders
from tripfit_api.streams.heard import Heard, Mark, shortened
from tripfit_api.streams.listeners import Listener, Listeners
from tripfit_api.streams.present import present_state

# An idle stream says that it is alive. The more there are, the less often a driver's does.
_SOONEST_BEAT_S, _LATEST_BEAT_S, _BEATS_PER_S = 3.0, 20.0, 50


class Stream:
    """Writes what one key may see. With `stops`, a stop list has only so many."""

    def __init__(
        self, listeners: Listeners, database: Database, key: Key, stops: int | None
    ) -> None:
        self._listeners, self._database, self._key, self._stops = listeners, database, key, stops
        self._told: dict[str | None, int] = {}  # A hash of each vehicle's next stops.

    async def events(self, listener: Listener, after: Mark | None) -> AsyncIterator[bytes]:
        """Yield what was missed after a mark, and then what comes. Call it as listening begins."""
        listeners, mark = self._listeners, self._listeners.mark
        missed = listeners.since(after, self._key) if after else []
        with suppress(SQLAlchemyError):
            if after and missed is None:
                yield b'event: gap\ndata: {"type":"gap"}\n\n'
                async for some in present_state(
                    self._database, self._key, after.time_ms, self._stops
                ):
                    if not listener.is_served:
                        return
                    events = (_event(it.__struct_config__.tag, encode(it)) for it in some)
                    yield await with_riders(self._database, b"".join(events))
            yield await self._written(missed or []) + _beat(mark)
            while listener.is_served:
                crowd = listeners.count if self._key.role == "driver" else 0
                wait_s = min(max(crowd / _BEATS_PER_S, _SOONEST_BEAT_S), _LATEST_BEAT_S)
                heard = await listener.take(wait_s)
                if listener.is_served:
                    yield await self._written(heard) or _beat(listeners.mark)

    async def _written(self, notices: list[Heard]) -> bytes:
        events = []
        for heading, whole, mark in notices:
            data = whole
            if heading.type == "stop_list" and self._stops is not None:
                data, gist = shortened(whole, self._stops)
                if self._told.get(heading.vehicle_id) == gist:
                    continue
                self._told[heading.vehicle_id] = gist
            events.append(_event(heading.type, data, f"id: {mark}\n"))
        return await with_riders(self._database, b"".join(events))


def _event(kind: object, data: bytes, last_line: str = "") -> bytes:
    return f"event: {kind}\ndata: ".encode() + data + f"\n{last_line}\n".encode()


def _beat(mark: Mark) -> bytes:
    return f": alive\nid: {mark}\n\n".encode()
