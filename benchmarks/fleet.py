"""Carries a real fleet's load on Kafka and Postgres, and then an outage of the scheduler."""

import asyncio
import secrets
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from datetime import datetime
from itertools import count
from pathlib import Path

import click
import numpy as np
import psutil

from benchmarks.calls import Caller
from benchmarks.deployed import cpu_s, start_services
from benchmarks.vans import REPORT_S, Town, Van
from stack import LocalKafka, LocalPostgres, Service
from tripfit.service.connections import allow_many_files
from tripfit.service.loop import run_event_loop

_BOOKINGS_PER_S = 10
_PROMPT_S = 0.1
_OUTAGE_S, _AFTER_S = 40, 25
_PARTS = 3
_BACKLOG = ("tripfit_backlog", "tripfit_unrouted")


class _Load:
    """Phones that report, tap and listen, and an app that books."""

    def __init__(self, operator: Caller, tasks: asyncio.TaskGroup) -> None:
        self.bookings: list[tuple[float, float]] = []  # When each was due, and how long it took.
        self.counts: Counter[str] = Counter()
        self._town, self._operator, self._tasks = Town(), operator, tasks
        self._running: list[asyncio.Task] = []

    async def start(self, vehicles: int) -> None:
        """Add the fleet, and set it going."""
        vans = [await Van.added(self._town, self._operator, f"v{k}") for k in range(vehicles)]
        app = await self._operator.must("POST /v1/keys", {"role": "app", "name": "app"})
        for van in vans:  # No faster than phones would come on.
            self._running += map(self._tasks.create_task, (self._listen(van), self._drive(van)))
            await asyncio.sleep(4 * REPORT_S / vehicles)
        self._running.append(self._tasks.create_task(self._keep_booking(app["secret"])))

    def stop(self) -> None:
        """Send nothing more."""
        for task in self._running:
            task.cancel()

    async def _listen(self, van: Van) -> None:
        async for plan in van.phone.notices("?stops=5"):
            van.hear(plan, time.time())
            self.counts["stop lists"] += 1
        self.counts["streams lost"] += 1

    async def _drive(self, van: Van) -> None:
        due_s = time.time() + self._town.random.uniform(0, REPORT_S)
        while True:
            await asyncio.sleep(due_s - time.time())
            self.counts[f"positions {await van.report(time.time())}"] += 1
            self.counts["taps"] += await van.tap(time.time())
            due_s += REPORT_S

    async def _keep_booking(self, key: str) -> None:
        began_s, idle = time.time(), []
        for number in count():
            due_s = began_s + number / _BOOKINGS_PER_S
            await asyncio.sleep(due_s - time.time())
            caller = idle.pop() if idle else Caller(self._operator.url, key)
            self._tasks.create_task(self._book(caller, f"r{number}", due_s, idle))

    async def _book(self, caller: Caller, name: str, due_s: float, idle: list[Caller]) -> None:
        request = {"request_id": name, **self._town.ends()}
        status, reply = await caller.call("POST /v1/requests", request)
        self.bookings.append((due_s, time.time() - due_s if status == 200 else np.inf))  # noqa: PLR2004
        self.counts[f"bookings {reply.get('status', status)}"] += 1
        idle.append(caller)

    def took_ms(self, from_s: float) -> str:
        """Describe the bookings that were due since some time. A pending one counts as never."""
        took_ms = [1000 * took_s for due_s, took_s in self.bookings if due_s >= from_s]
        p50, p99, worst = np.percentile(took_ms, [50, 99, 100], method="nearest")
        return f"{len(took_ms)} bookings: p50 {p50:.0f} ms, p99 {p99:.0f} ms, worst {worst:.0f} ms"

    async def behind(self) -> str:
        """Tell how old the positions in the store are, and what waits on the topics."""
        vehicles = (await self._operator.must("GET /v1/vehicles?limit=100"))["items"]
        seen = (datetime.fromisoformat(it["seen_at"]).timestamp() for it in vehicles)
        oldest_s = time.time() - min(seen)
        lines = (await self._operator.must("GET /metrics")).splitlines()
        waiting = sum(float(it.split()[-1]) for it in lines if it.startswith(_BACKLOG))
        return f"positions at most {oldest_s:.1f} s old, {waiting:.0f} records not yet committed"


async def _steady(load: _Load, pids: dict[str, int], seconds: int) -> None:
    began_s, before_s, counted = time.time(), cpu_s(pids.values()), load.counts.copy()
    psutil.cpu_times_percent()  # The next call gives the shares since this one.
    for part in range(1, _PARTS + 1):
        await asyncio.sleep(seconds / _PARTS)
        print(f"  After {part * seconds // _PARTS} s: {await load.behind()}", flush=True)
    took_s, machine = time.time() - began_s, psutil.cpu_times_percent()
    rates = (f"{it / took_s:.1f} {name}" for name, it in sorted((load.counts - counted).items()))
    shares = zip(pids, 100 * (cpu_s(pids.values()) - before_s) / took_s, strict=True)
    print(f"  {load.took_ms(began_s)}\n  A second: {', '.join(rates)}")
    print(f"  % of a core: {', '.join(f'{name} {pct:.0f}' for name, pct in shares)}")
    print(f"  The machine was {machine.idle:.0f}% idle", flush=True)


async def _outage(load: _Load, scheduler: Service) -> None:
    await asyncio.to_thread(scheduler.kill)
    await asyncio.sleep(_OUTAGE_S)
    started_s = time.time()
    await asyncio.to_thread(scheduler.start().wait_ready, 120)
    ready_s = time.time()
    await asyncio.sleep(_AFTER_S)
    took = np.array(sorted(it for it in load.bookings if it[0] >= started_s))
    runs = np.lib.stride_tricks.sliding_window_view(took[:, 1] < _PROMPT_S, _BOOKINGS_PER_S)
    prompt_s = np.append(took[: len(runs), 0][runs.all(axis=1)], np.inf)[0]
    print(
        f"  Its process was ready after {ready_s - started_s:.1f} s. A second of bookings, each",
        f"under {1000 * _PROMPT_S:.0f} ms, began {prompt_s - ready_s:.1f} s after that.",
    )
    print(f"  From 5 s after it was ready, {load.took_ms(ready_s + 5)}\n  {await load.behind()}")


async def _run(
    operator: Caller, scheduler: Service, pids: dict[str, int], vehicles: int, seconds: int
) -> None:
    async with asyncio.TaskGroup() as tasks:
        await (load := _Load(operator, tasks)).start(vehicles)
        await asyncio.sleep(seconds)  # The fleet fills.
        print(f"{vehicles:,} vehicles")
        await _steady(load, pids, seconds)
        print(f"The scheduler is killed, and started again after {_OUTAGE_S} s", flush=True)
        await _outage(load, scheduler)
        print(f"Streams lost: {load.counts['streams lost']}")
        load.stop()


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--vehicles", type=click.IntRange(min=100), default=2000)
@click.option("--seconds", type=click.IntRange(min=15), default=120, help="To fill; to measure.")
def main(vehicles: int, seconds: int) -> None:
    """Run all of it, the phones too, on this machine."""
    allow_many_files()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as cleanup:
        kafka = cleanup.enter_context(LocalKafka(logs := Path(folder)))
        postgres = cleanup.enter_context(LocalPostgres(logs))
        settings = {
            "TRIPFIT_KAFKA": kafka.bootstrap,
            "TRIPFIT_DATABASE_URL": postgres.url,
            "TRIPFIT_OPERATOR_KEY": (key := secrets.token_urlsafe()),
        }
        *_, scheduler, api = services = start_services(cleanup, logs, settings)
        pids = {it.name: it.pid for it in (*services, kafka, postgres)}
        run_event_loop(_run(Caller(api.url, key), scheduler, pids, vehicles, seconds))


if __name__ == "__main__":
    main()
