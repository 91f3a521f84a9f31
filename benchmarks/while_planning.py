"""Times bookings for now through `tripfit serve`, while those for tomorrow are being planned."""

import asyncio
import copy
import time
from itertools import count

import click
import numpy as np

from benchmarks.calls import Caller
from benchmarks.served import Served, serving
from benchmarks.tomorrow import BOOKINGS, OPTIONS, sample
from benchmarks.vans import stamp
from benchmarks.versions import THIS
from tripfit.times import DAY_MS, MS_PER_S, wall_ms

_CASES = {"16 vans": (16, BOOKINGS), "8 vans": (8, BOOKINGS), "160 vans": (160, 10 * BOOKINGS)}
_NOW_PER_S, _LATER_PER_S = 40, 5
_COLUMNS = ("Median ms", "p99 ms", "Longest ms", "CPU %", "New plans")


class _Callers:
    """Books tomorrow at full speed. Then some of that is changed, while others ask for a ride."""

    def __init__(self, served: Served, bookings: int) -> None:
        self._served, self._names, self._random = served, count(), np.random.default_rng(0)
        self._trips, self._bookings = sample(0, 1, 2 * bookings).trips, bookings
        self._shift_ms = wall_ms() + DAY_MS - self._trips.pickup_ms.min()
        self._ahead: list[str] = []

    async def measure(self, seconds: float) -> list[float]:
        """Return the figures of one row."""
        served, desk = self._served, copy.copy(self._served.operator)
        for _ in range(self._bookings):
            self._ahead += await self._book(desk, ahead=True)
        changing = asyncio.create_task(self._change(desk))
        plans, cpu_ms, until_s = await self._plans(), served.cpu_ms, time.monotonic() + seconds
        took_ms = []
        while time.monotonic() < until_s:
            await asyncio.sleep(self._random.exponential(1 / _NOW_PER_S))
            began_s = time.perf_counter()
            booked = await self._book(served.operator, ahead=False)
            took_ms.append(MS_PER_S * (time.perf_counter() - began_s))
            for name in booked:  # So that the fleet has room for the next.
                await served.operator.must(f"DELETE /v1/requests/{name}")
        changing.cancel()
        busy_pct = 100 * (served.cpu_ms - cpu_ms) / (MS_PER_S * seconds)
        return [*np.percentile(took_ms, (50, 99, 100)), busy_pct, await self._plans() - plans]

    async def _change(self, desk: Caller) -> None:
        while True:
            await asyncio.sleep(self._random.exponential(1 / _LATER_PER_S))
            if booked := await self._book(desk, ahead=True):
                self._ahead += booked
                await desk.must(f"DELETE /v1/requests/{self._ahead.pop(0)}")

    async def _book(self, caller: Caller, *, ahead: bool) -> list[str]:
        trips, k = self._trips, self._random.integers(len(self._trips))
        request = {
            "request_id": f"r{next(self._names)}",
            "pickup": {"lat": trips.pickup_lat.item(k), "lon": trips.pickup_lon.item(k)},
            "dropoff": {"lat": trips.dropoff_lat.item(k), "lon": trips.dropoff_lon.item(k)},
            "pickup_time": stamp((trips.pickup_ms[k] + self._shift_ms) / MS_PER_S)
            if ahead
            else None,
            "window_s": None if ahead else 3000,  # The vans stand in midtown.
        }
        decision = await caller.must("POST /v1/requests", request)
        return [decision["request_id"]] * (decision["status"] == "accepted")

    async def _plans(self) -> int:
        (area,) = (await self._served.operator.must("GET /v1/statistics"))["areas"]
        return area["planning"]["plans"] if area["planning"] else 0


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--case", "cases", type=click.Choice(_CASES), multiple=True, default=list(_CASES))
@click.option("--seconds", type=click.FloatRange(min=1), default=15.0, help="For each row.")
def main(cases: tuple[str, ...], seconds: float) -> None:
    """Print a Markdown table."""
    print(f"| Case | Planning ahead | {' | '.join(_COLUMNS)} |\n|---|---|{'--:|' * len(_COLUMNS)}")
    for name in cases:
        vans, bookings = _CASES[name]
        for word, flags in (("off", ("--no-plan-ahead",)), ("on", ())):
            options = (*OPTIONS, "--vehicles", str(vans), "--rider-weight", "0", *flags)
            with serving(THIS, *options) as served:
                figures = asyncio.run(_Callers(served, bookings).measure(seconds))
            cells = map(format, figures, (".1f", ".1f", ".0f", ".0f", ".0f"))
            print(f"| {name} | {word} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
