"""Holds back news of a far-off plan, which may change many times more before it matters."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from msgspec.structs import replace

from tripfit.messages.notices import Ride
from tripfit.settings import Settings
from tripfit.store.batches import Progress
from tripfit.times import s_to_ms, to_ms

_LISTS_PER_LOCK = 4  # A driver hears of a far-off change long before it is near.


class Withheld:
    """The store has every change at once. It also has how far ahead some may be untold."""

    def __init__(self, settings: Settings, progress: Progress) -> None:
        self._is_on, self._lock_ms = settings.plans_ahead, s_to_ms(settings.plan_lock_s)
        self._progress = progress
        self._rides: dict[str, Ride] = {}
        self._rides_due: list[tuple[int, str]] = []  # A heap.
        self._lists_due_ms: dict[int, int] = {}  # By vehicle, the soonest first.

    def resume(self, active: list[Ride], vehicles: int) -> list[Ride]:
        """Hold all that the last scheduler may have held. Return the rides that it has told of."""
        until_ms, clock_ms = self._progress.untold_until_ms, self._progress.clock_ms
        if until_ms <= clock_ms:
            return active
        self._lists_due_ms = dict.fromkeys(range(vehicles), clock_ms)
        for ride in active:
            if ride.state == "scheduled" and _wished_ms(ride) <= until_ms:
                self._hold(ride)
        return [it for it in active if it.request_id not in self._rides]

    def is_far_off(self, ride: Ride, now_ms: int) -> bool:
        """Tell whether planning ahead may still move a ride."""
        return ride.state == "scheduled" and _wished_ms(ride) - self._lock_ms > now_ms

    def holds_ride(self, ride: Ride, before: Ride | None, now_ms: int) -> bool:
        """Note a change, and hold it if it is only of a far-off ride's vehicle and estimates."""
        if self._is_on and before and self.is_far_off(ride, now_ms) and _is_same_ride(before, ride):
            self._hold(ride)
            return True
        if ride.request_id in self._rides:
            self._hold(ride)
        return False

    def hold_lists(self, vehicles: Iterable[int], now_ms: int) -> None:
        """Have these vehicles' stop lists sent a while from now, if no earlier one is held."""
        for number in vehicles:
            self._lists_due_ms.setdefault(number, now_ms + self._lock_ms // _LISTS_PER_LOCK)
        self._untold_until(now_ms + self._lock_ms)

    def due_rides(self, now_ms: int) -> Iterator[Ride]:
        """Let go of the rides that have come near."""
        while self._rides_due and self._rides_due[0][0] <= now_ms:
            ride = self._rides.get(heappop(self._rides_due)[1])
            if ride and not self.is_far_off(ride, now_ms):
                yield self._rides.pop(ride.request_id)

    def due_lists(self, now_ms: int) -> Iterator[int]:
        """Let go of the vehicles whose stop lists have waited long enough."""
        due_ms = self._lists_due_ms
        while due_ms and due_ms[number := next(iter(due_ms))] <= now_ms:
            del due_ms[number]
            yield number

    def _hold(self, ride: Ride) -> None:
        held = self._rides.pop(ride.request_id, None)
        if ride.state == "scheduled":
            self._rides[ride.request_id] = ride
            self._untold_until(wished_ms := _wished_ms(ride))
            if not held or held.wished_time != ride.wished_time:
                heappush(self._rides_due, (wished_ms - self._lock_ms, ride.request_id))

    def _untold_until(self, time_ms: int) -> None:
        self._progress.untold_until_ms = max(self._progress.untold_until_ms, time_ms)


def _wished_ms(ride: Ride) -> int:
    return to_ms(ride.wished_time) if ride.wished_time else 0


def _is_same_ride(before: Ride, ride: Ride) -> bool:
    """A move that is news has an entry in the history, or leaves or ends a risk."""  # noqa: D401
    plan = {
        it: getattr(ride, it) for it in ("vehicle_id", "pickup_time", "dropoff_time", "version")
    }
    return bool(before.vehicle_id) and replace(before, **plan) == ride
