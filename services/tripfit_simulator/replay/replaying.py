"""A replay from start to end."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, replace

from tqdm import tqdm

from tripfit.errors import InputError
from tripfit.messages import TripRequest
from tripfit.settings import Settings
from tripfit.times import MS_PER_S, wall_ms
from tripfit_simulator.replay.sending import Sending
from tripfit_simulator.simulation import as_requests, dispatch_order
from tripfit_simulator.trips import Trips

_LEAD_MS = 2000  # For connecting.
_STRIDE = 2000


@dataclass(frozen=True, slots=True, kw_only=True)
class Pace:
    """How a replay goes about it."""

    in_flight: int
    in_real_time: bool
    patience_s: float
    progress: bool


def from_now(trips: Trips) -> Trips:
    """Shift the trips so that the first becomes known in a moment."""
    shift_ms = wall_ms() + _LEAD_MS - int(trips.booked_ms.min())
    return replace(
        trips, pickup_ms=trips.pickup_ms + shift_ms, booked_ms=trips.booked_ms + shift_ms
    )


async def replay(trips: Trips, send: Callable[[Sending], Awaitable[None]], pace: Pace) -> float:
    """Send the trips, and return how many seconds passed until the last was answered."""
    loop, began_s, answered = asyncio.get_running_loop(), time.perf_counter(), 0
    known_ms = sorted(trips.booked_ms.tolist())

    def on_answer() -> None:
        nonlocal answered
        answered += 1
        bar.update()
        due_s = (known_ms[min(answered, len(trips) - 1)] - wall_ms()) / MS_PER_S
        if not deadline.expired():
            deadline.reschedule(loop.time() + pace.patience_s + pace.in_real_time * max(due_s, 0))

    sending = Sending(
        requests=_in_order(trips),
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


def _in_order(trips: Trips) -> Iterator[TripRequest]:
    order = dispatch_order(trips, Settings())
    for first in range(0, len(order), _STRIDE):
        yield from as_requests(trips, order[first : first + _STRIDE])
