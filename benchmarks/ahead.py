"""Measures a booking and a position through `tripfit serve`, with few bookings ahead and many."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from itertools import count, cycle, islice
from statistics import median

import click
import numpy as np

from benchmarks.served import Served, serving
from benchmarks.vans import REPORT_S, Town, Van, stamp
from benchmarks.versions import THIS

_VANS, _NEXT_STOPS = 20, 5
_FEW, _MANY = 75, 5000
_BOOKINGS, _POSITIONS = 200, 1000
_DAY_S = 86_400
_COLUMNS = ("CPU ms", "Bytes stored", "Bytes to drivers")


class _Service:
    """Vans with a stream each, on a replay's clock so that no position is dropped."""

    def __init__(self, served: Served, days: int) -> None:
        self._served, self._operator, self._town = served, served.operator, Town()
        self._days, self._now_s, self._names = days, time.time(), count()
        self._vans: list[Van] = []

    async def measure(self, ahead: int) -> np.ndarray:
        """Return a row for a booking and one for a position."""
        for k in range(_VANS):
            van = await Van.added(self._town, self._operator, f"v{k}", time=stamp(self._now_s))
            self._vans.append(van)
        await self._book(ahead)
        for van in self._vans:  # Most then have somewhere to go now.
            await self._ask(self._now_s, pickup=van.start, window_s=60)
        for van in self._vans:
            path = f"GET /v1/vehicles/{van.name}/schedule?stops={_NEXT_STOPS}"
            van.hear(await van.phone.must(path), self._now_s)
        streams = [asyncio.create_task(self._listen(van)) for van in self._vans]
        await self._report(_VANS)
        costs = (
            await self._cost(self._rebook, _BOOKINGS),
            await self._cost(self._report, _POSITIONS),
        )
        for stream in streams:
            stream.cancel()
        return np.array(costs)

    async def _cost(self, act: Callable[[int], Awaitable[None]], times: int) -> np.ndarray:
        before = await self._used()
        await act(times)
        return (await self._used() - before) / times

    async def _used(self) -> np.ndarray:
        await self._operator.must("PATCH /v1/vehicles/v0", {})  # All before it is then handled.
        await asyncio.sleep(0.1)
        sent = sum(van.phone.bytes_read for van in self._vans)
        return np.array([self._served.cpu_ms, self._served.bytes_written, sent])

    async def _listen(self, van: Van) -> None:
        async for plan in van.phone.notices(f"?stops={_NEXT_STOPS}"):
            van.hear(plan, self._now_s)

    async def _ask(self, at_s: float, **more: object) -> dict:
        times = {"pickup_time": stamp(at_s), "booked_at": stamp(self._now_s)}
        request = {"request_id": f"r{next(self._names)}", **self._town.ends(), **times, **more}
        return await self._operator.must("POST /v1/requests", request)

    async def _book(self, bookings: int) -> list[str]:
        accepted: list[str] = []
        while len(accepted) < bookings:  # From tomorrow, for twelve hours a day.
            day, share = self._town.random.integers(self._days), self._town.random.random()
            decision = await self._ask(self._now_s + (1 + day + share / 2) * _DAY_S)
            accepted += [decision["request_id"]] * (decision["status"] == "accepted")
        return accepted

    async def _rebook(self, bookings: int) -> None:
        """Book and cancel, so that as many stay ahead."""
        for _ in range(bookings):
            (name,) = await self._book(1)
            await self._operator.must(f"DELETE /v1/requests/{name}")

    async def _report(self, positions: int) -> None:
        for van in islice(cycle(self._vans), positions):
            self._now_s += REPORT_S / _VANS
            await van.report(self._now_s)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--days", type=click.IntRange(2, 80), default=14, help="Over which they are spread.")
@click.option("--rounds", type=click.IntRange(min=1), default=2)
def main(days: int, rounds: int) -> None:
    """Take turns, and print the medians."""
    found = {_FEW: [], _MANY: []}
    for ahead in list(found) * rounds:
        with serving(THIS, "--clock", "replay") as served:
            found[ahead].append(asyncio.run(_Service(served, days).measure(ahead)))
    for row, what in enumerate(("A booking and its cancellation", "A position")):
        print(what)
        for column, name in enumerate(_COLUMNS):
            few, many = (median(it[row, column] for it in each) for each in found.values())
            print(f"  {name:<18}{few:>10,.2f} with {_FEW}{many:>10,.2f} with {_MANY:,}", end="")
            print(f"  ratio {many / few:.2f}")


if __name__ == "__main__":
    main()
