"""Cuts a day into rounds.

Requests and commands travel on separate topics, and either moves a replay's clock. Were both sent
at full speed, one would run hours ahead of the other. So they take turns, a few seconds at a time.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from datetime import datetime
from itertools import count
from secrets import token_hex

import numpy as np
from msgspec.structs import asdict, replace

from tripfit.arrays import Int64s
from tripfit.messages import TripRequest
from tripfit.settings import Settings
from tripfit.store import areas, watching
from tripfit.store.database import Database
from tripfit.times import MS_PER_S, NEVER_MS, wall_ms
from tripfit_simulator.day.script import RiderStop, Script, Told
from tripfit_simulator.replay.sending import Round
from tripfit_simulator.simulation import dispatch_order
from tripfit_simulator.trips import Trips
from tripfit_simulator.trips.requests import as_requests

_STEP_MS = 5000
_STRIDE = 2000


class Rounds:
    """The plans that the script needs are read from the store, which has them before any answer."""

    def __init__(self, trips: Trips, script: Script, database: Database) -> None:
        self.trips, self.script, self._database = trips, script, database
        self._versions: dict[int, int] = {}  # Of the plans last read, by area.
        prefix = token_hex(8)
        self._command_ids = (f"{prefix}-{number}" for number in count())

    async def each(
        self, *, in_real_time: bool, one_by_one: bool, on_wait: Callable[[int], None]
    ) -> AsyncIterator[Round]:
        """Yield the next round once the one before is answered. `on_wait` hears of each pause."""
        script, order = self.script, dispatch_order(self.trips, Settings())
        if script.is_empty:
            yield Round(self._requests(order, in_real_time=in_real_time))
            return
        known_ms, sent = np.append(self.trips.booked_ms[order], NEVER_MS), 0
        while (first_ms := min(int(known_ms[sent]), script.next_ms)) < NEVER_MS:
            until_ms = first_ms if one_by_one else first_ms + _STEP_MS
            if in_real_time:
                on_wait(first_ms)
                await asyncio.sleep(max(first_ms - wall_ms(), 0) / MS_PER_S)
                until_ms = wall_ms()
            if (due := int(np.searchsorted(known_ms, until_ms, side="right"))) > sent:
                yield Round(self._requests(order[sent:due], in_real_time=in_real_time))
                script.on_request(int(known_ms[due - 1]))
                sent = due
                await self._read_plans()
            while script.next_ms <= until_ms:
                if commands := self._commands(until_ms):
                    yield Round(commands=commands)
                    await self._read_plans()

    def _requests(self, rows: Int64s, *, in_real_time: bool) -> Iterator[TripRequest]:
        local = self.trips.zone is None and not in_real_time
        for first in range(0, len(rows), _STRIDE):
            requests = as_requests(self.trips, rows[first : first + _STRIDE])
            yield from map(_without_zone, requests) if local else requests

    def _commands(self, until_ms: int) -> list[Told]:
        commands: list[Told] = []
        while self.script.next_ms <= until_ms and not (commands and self.script.breakdown_is_next):
            if command := self.script.take():
                commands.append(replace(command, command_id=next(self._command_ids)))
        return commands

    async def _read_plans(self) -> None:
        if not self._versions:
            self._versions = {it.slot: -1 for it in await self._database.read(areas.so_far)}
        for slot, version in self._versions.items():
            progress, changed = await self._database.read(watching.fleet_changes, slot, version)
            self._versions[slot] = progress.batch
            for vehicle in changed:
                stops = [
                    RiderStop(stop.request_id, stop.is_pickup, stop.time_ms)
                    for stop in vehicle.stops
                    if stop.request_id
                ]
                self.script.on_plan(vehicle.vehicle_id, stops)


def _without_zone(request: TripRequest) -> TripRequest:
    """Say that the times are the local clock's, which matters for opening hours."""
    times = {name: it for name, it in asdict(request).items() if isinstance(it, datetime)}
    return replace(request, **{name: it.replace(tzinfo=None) for name, it in times.items()})
