"""Runs an area's unit of work on a store and a bus: it decides, stores, and then announces."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from tripfit.clock import Clock
from tripfit.errors import InputError
from tripfit.messages import Candidates
from tripfit.messages.commands import Report, RoutedCommand
from tripfit.messages.notices import FINISHED
from tripfit.messages.positions import Latest, is_soft
from tripfit.messages.record import Record
from tripfit.roads.snapshot import Snapshot
from tripfit.service.area_service import AreaService
from tripfit.service.dead_letters import dead_letter, send_or_set_aside
from tripfit.store import batches, fencing
from tripfit.store.batches import Batch, StoredArea
from tripfit.store.fencing import Claim
from tripfit.times import wall_ms
from tripfit.transport import Bus, Feed
from tripfit_scheduler.durable.inbox import Inbox, Incoming, Known, look_up
from tripfit_scheduler.durable.unit_of_work import UnitOfWork

_TICK_MS = 1000
_REMEMBER_MS = 10_000
_POSITIONS_AT_A_TIME = 8  # Vehicles. More would hold up a booking.
_BREATH_S = 0.001  # After those. A booking needs many turns of the event loop to come in.
_REST_S = 0.25  # When there is nothing to plan, and after each new plan, which is dear to store.
_UNSAVED_POSITIONS, _UNSAVED_MS = 64, 1000

_log = logging.getLogger(__name__)


class AreaWorker:
    """One scheduler's time on one area."""

    def __init__(
        self,
        service: AreaService,
        bus: Bus,
        claim: Claim,
        snapshot: Snapshot,
        stored: StoredArea,
        tasks: asyncio.TaskGroup,
    ) -> None:
        self._service, self._database = service, service.database
        self._bus, self._claim = bus, claim
        self._clock = Clock(replay=service.replay)
        if not service.replay:
            self._clock.tick(wall_ms())
        self._unit = UnitOfWork(claim.area, snapshot, stored, self._clock, wall_ms=wall_ms())
        self._ticked_ms = self._remembered_ms = 0
        self._asked_ms: dict[str, int] = {}  # When each request of the batch was first sent.
        self._failures_before = stored.progress.improvement_failures
        self._in_outbox = False
        self._tasks, self._plans_ahead = tasks, claim.area.settings.plans_ahead
        self._announcing: asyncio.Task[None] | None = None
        self._unsaved = self._stored_ms = 0  # Positions since the last batch; when it was stored.
        self._turn = asyncio.Lock()  # Between batches, positions and planning.

    async def run(self, feed: Feed, fixes: Feed) -> None:
        """Work until the feed ends."""
        chores = [self._tasks.create_task(self._follow(fixes))]
        if self._plans_ahead and not self._service.replay:
            chores.append(self._tasks.create_task(self._plan_ahead()))
        async for records in feed:
            async with self._in_turn():
                await self.handle(records)
        async with self._in_turn():
            for chore in chores:
                chore.cancel()
            await self.commit(always=True)

    @asynccontextmanager
    async def _in_turn(self) -> AsyncIterator[None]:
        await self._turn.acquire()
        yield
        self._turn.release()  # Not after a failure: what is half changed must not be stored.

    async def handle(self, records: list[Record]) -> None:
        """Handle a batch, which is empty when only time has passed."""
        messages = [(record, message) for record in records if (message := self._read(record))]
        soft = sum(isinstance(it, RoutedCommand) and is_soft(it.command) for _, it in messages)
        known = Known({}, {})
        if len(messages) > soft:
            known = await self._database.read(look_up, [message for _, message in messages])
        await self._pass_time()
        inbox = Inbox(self._claim.area, self._unit, known)
        for record, message in messages:
            with self._service.quarantine.handling(record):
                inbox.handle(record, message)
            if record.asked_ms and isinstance(message, Candidates):
                self._asked_ms.setdefault(message.routed.request.request_id, record.asked_ms)
            if self._plans_ahead and self._service.replay:
                await self._plan_to_the_end()
        if soft == len(records) and (soft or self._unsaved):
            await self._commit_soon(soft)
        else:
            await self.commit()

    async def _follow(self, fixes: Feed) -> None:
        """Take in the latest positions a few at a time, so that bookings come in between."""
        latest = Latest[tuple[Record, RoutedCommand]]()
        async for records in fixes:
            for record in records:
                with suppress(InputError):  # The next will do.
                    fix = self._service.quarantine.read(record, RoutedCommand)
                    if (
                        isinstance(fix.command, Report)
                        and fix.snapshot == self._claim.area.snapshot
                    ):
                        latest.add(fix.command, (record, fix))
            while latest:
                async with self._in_turn():
                    await self._take_in(list(latest.take(_POSITIONS_AT_A_TIME)))
                await asyncio.sleep(_BREATH_S)

    async def _plan_ahead(self) -> None:
        """Plan in slices, so that bookings come in between."""
        while True:
            async with self._in_turn():
                self._unit.note(self._unit.scheduler.catch_up())
                if messages := self._unit.scheduler.plan_a_slice():
                    self._unit.note(messages)
                    await self.commit()
            await asyncio.sleep(_BREATH_S if messages == [] else _REST_S)

    async def _plan_to_the_end(self) -> None:
        """Keep a replay's next message waiting, as it must find the same plan each time."""
        for messages in iter(self._unit.scheduler.plan_a_slice, None):
            self._unit.note(messages)
            await self._bus.send([])  # The watchdog counts that as progress.
            await asyncio.sleep(0)

    async def _take_in(self, fixes: list[tuple[Record, RoutedCommand]]) -> None:
        await self._pass_time()
        for record, fix in fixes:
            with self._service.quarantine.handling(record):
                self._unit.carry_out(fix)
        await self._commit_soon(len(fixes))

    async def _commit_soon(self, positions: int) -> None:
        """Let positions wait for the next batch, unless they are many or it is long in coming."""
        self._unsaved += positions
        if self._unsaved >= _UNSAVED_POSITIONS or wall_ms() - self._stored_ms >= _UNSAVED_MS:
            await self.commit()

    async def commit(self, *, always: bool = False) -> None:
        """Store the batch, and send its messages while the next is being decided."""
        batch, now_ms = self._unit.close_batch(), wall_ms()
        self._time_decisions(batch, now_ms)
        failed = self._count_failures()
        self._unsaved = 0
        if batch.is_empty and not (always or failed or self._in_outbox):
            return
        if always or now_ms - self._remembered_ms > _REMEMBER_MS:
            batch.memory, self._remembered_ms = self._unit.scheduler.remember(), now_ms
        if self._announcing:
            await self._announcing  # This batch takes that one's place in the outbox.
        await self._database.write(batches.save, self._claim, self._unit.progress, batch, now_ms)
        self._stored_ms = now_ms
        self._in_outbox = bool(batch.outgoing)  # No stop list goes out without its schedule.
        self._announcing = self._tasks.create_task(self._announce(batch))

    def _time_decisions(self, batch: Batch, now_ms: int) -> None:
        for ride, _ in batch.decided:
            if asked_ms := self._asked_ms.get(ride.request_id):
                self._unit.progress.delays.add(now_ms - asked_ms)
        self._asked_ms.clear()

    def _count_failures(self) -> bool:
        """Bring the stored count up to date, and tell whether it has risen."""
        progress = self._unit.progress
        counted = progress.improvement_failures
        progress.improvement_failures = (
            self._failures_before + self._unit.scheduler.improvement_failures
        )
        return progress.improvement_failures > counted

    async def _announce(self, batch: Batch) -> None:
        await send_or_set_aside(self._bus, self._service.role, batch.outgoing + batch.stop_lists)
        for alert in batch.alerts:
            level = logging.INFO if alert.kind == "heard_again" else logging.WARNING
            _log.log(level, "Vehicle %s", alert.kind, extra={"vehicle_id": alert.vehicle_id})
        for ride in batch.changed:
            if ride.promise_broken and ride.state in FINISHED:
                _log.warning("Promise broken", extra={"request_id": ride.request_id})
        for ride, decision in batch.decided:
            details = {"vehicle_id": decision.vehicle_id, "reason": decision.reason}
            _log.info(
                ride.status, extra={"request_id": ride.request_id, "area": ride.area, **details}
            )

    def _read(self, record: Record) -> Incoming | None:
        try:
            message: Incoming = self._service.quarantine.read(record, Incoming)
        except InputError as error:
            self._unit.send(dead_letter(self._service.role, record, str(error)))
            return None
        return message

    async def _pass_time(self) -> None:
        due = wall_ms() - self._ticked_ms >= _TICK_MS
        if due:  # Even when idle, notice a new definition of the area.
            await self._database.read(fencing.confirm, self._claim)
            self._ticked_ms = wall_ms()
        if not self._service.replay:
            self._clock.tick(wall_ms())
            if due:
                self._unit.note(self._unit.scheduler.on_tick(self._clock.now_ms))
