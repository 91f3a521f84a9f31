"""A replay from start to end."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from tqdm import tqdm

from tripfit.errors import InputError
from tripfit.messages import Topic
from tripfit.times import MS_PER_S, NEVER_MS, wall_ms
from tripfit_simulator.day.events import Event
from tripfit_simulator.replay.rounds import Rounds
from tripfit_simulator.replay.sending import Sending
from tripfit_simulator.trips import Trips

_LEAD_MS = 2000  # For connecting.


@dataclass(frozen=True, slots=True, kw_only=True)
class Pace:
    """How a replay goes about it."""

    in_flight: int
    in_real_time: bool
    patience_s: float
    progress: bool


def from_now(trips: Trips, events: list[Event]) -> tuple[Trips, list[Event]]:
    """Shift a day so that its first request becomes known in a moment."""
    shift_ms = wall_ms() + _LEAD_MS - int(trips.booked_ms.min())
    names = ("pickup_ms", "booked_ms", "arrive_ms", "cancelled_ms")
    times: dict[str, Any] = {name: getattr(trips, name) for name in names}
    times = {name: np.where(it < NEVER_MS, it + shift_ms, it) for name, it in times.items()}
    return replace(trips, **times), [it._replace(time_ms=it.time_ms + shift_ms) for it in events]


async def replay(day: Rounds, send: Callable[[Sending], Awaitable[None]], pace: Pace) -> float:
    """Send a day, and return how many seconds passed until its last message was answered."""
    loop, began_s, answered, trips = asyncio.get_running_loop(), time.perf_counter(), 0, day.trips
    known_ms = sorted(trips.booked_ms.tolist())

    def wait_until(due_ms: int) -> None:
        due_s = pace.in_real_time * max(due_ms - wall_ms(), 0) / MS_PER_S
        if not deadline.expired():
            deadline.reschedule(loop.time() + pace.patience_s + due_s)

    def on_answer(topic: Topic) -> None:
        nonlocal answered
        answered += topic == Topic.REQUESTS
        bar.update(answered - bar.n)
        wait_until(known_ms[min(answered, len(trips) - 1)])

    sending = Sending(
        rounds=day.each(
            in_real_time=pace.in_real_time, one_by_one=pace.in_flight == 1, on_wait=wait_until
        ),
        has_commands=not day.script.is_empty,
        in_flight=pace.in_flight,
        in_real_time=pace.in_real_time,
        on_answer=on_answer,
    )
    with tqdm(total=len(trips), unit=" requests", leave=False, disable=not pace.progress) as bar:
        try:
            async with asyncio.timeout(pace.patience_s) as deadline:
                await send(sending)
        except TimeoutError as error:
            msg = (
                f"{answered:,} of {len(trips):,} requests were answered, and then none for "
                f"{pace.patience_s:g} s. See that all services are ready, or raise --patience."
            )
            raise InputError(msg) from error
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
    return time.perf_counter() - began_s
