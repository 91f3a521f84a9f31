"""Times a position through `tripfit serve`, in turns with an earlier version."""

import asyncio
import time
from itertools import cycle, islice
from statistics import median

import click

from benchmarks.served import Served, serving
from benchmarks.vans import REPORT_S, Town, Van, stamp
from benchmarks.versions import against_option, both

_VANS = _RIDES = 500  # The release can just keep up with so many.


async def _cpu_ms(served: Served, clock: str, seconds: int) -> float:
    """Return the whole process's CPU time for each position, while most vans drive."""
    town, operator, began_s = Town(), served.operator, time.time()
    vans = [await Van.added(town, operator, f"v{k}", time=stamp(began_s)) for k in range(_VANS)]
    for k in range(_RIDES):
        when = {"pickup_time": stamp(began_s)} if clock == "replay" else {}
        await operator.must("POST /v1/requests", {"request_id": f"r{k}", **town.ends(), **when})
    began_s = began_s if clock == "replay" else time.time()
    for van in vans:
        van.hear(await van.phone.must(f"GET /v1/vehicles/{van.name}/schedule"), began_s)
    count = round(seconds / REPORT_S * _VANS)
    for k, van in enumerate(islice(cycle(vans), _VANS + count)):
        if k == _VANS:  # Each has reported once.
            before_ms = served.cpu_ms
        due_s = began_s + k * REPORT_S / _VANS
        if clock == "wall":
            await asyncio.sleep(due_s - time.time())
        assert await van.report(due_s) == 204  # noqa: PLR2004, S101
    await operator.must("PATCH /v1/vehicles/v0", {})  # Answered once all before it is handled.
    return (served.cpu_ms - before_ms) / count


@click.command(help=__doc__, context_settings={"show_default": True})
@against_option
@click.option("--rounds", type=click.IntRange(min=1), default=3)
@click.option("--seconds", type=click.IntRange(min=5), default=20, help="Of driving in a round.")
def main(against: str, rounds: int, seconds: int) -> None:
    """On the wall clock, positions come in real time. In a replay each follows the last."""
    for clock in ("wall", "replay"):
        took_ms = {version: [] for version in both(against)}
        for version in list(took_ms) * rounds:
            with serving(version, "--clock", clock) as served:
                took_ms[version].append(asyncio.run(_cpu_ms(served, clock, seconds)))
        earlier_ms, this_ms = map(median, took_ms.values())
        print(
            f"{clock} clock: {against} {earlier_ms:.2f} ms, this {this_ms:.2f} ms,",
            f"ratio {this_ms / earlier_ms:.2f}",
        )


if __name__ == "__main__":
    main()
