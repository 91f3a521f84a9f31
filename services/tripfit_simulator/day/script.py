"""Plays the riders who drop out and the drivers who report, for a simulation and a replay alike."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from tripfit.messages.commands import Breakdown, CancelRequest, Report
from tripfit.times import LONG_AGO_MS, MINUTE_MS, NEVER_MS, to_datetime
from tripfit_simulator.day.events import Event, Noise
from tripfit_simulator.trips import Trips

Told: TypeAlias = CancelRequest | Report | Breakdown
_Act: TypeAlias = Callable[[], Told | None]

_NO_SHOW, _OTHER, _BREAKDOWN = range(3)  # The order of what happens at one instant.


class RiderStop(NamedTuple):
    """A pick-up or a drop-off, as planned."""

    request_id: str
    is_pickup: bool
    time_ms: int


class _Meeting(NamedTuple):
    vehicle_id: str
    time_ms: int  # LONG_AGO_MS once the dispatcher takes the rider to be on board.


class Script:
    """The day's commands, in order of time. It does no I/O: its user tells it of every plan."""

    def __init__(
        self, trips: Trips, vehicle_ids: Sequence[str], events: Iterable[Event], noise: Noise
    ) -> None:
        self.now_ms = LONG_AGO_MS
        self.reported: list[Event] = []
        self.displaced: dict[str, str] = {}  # Who was waiting for which vehicle when it broke down.
        self.held_up_by: dict[str, list[str]] = {}  # Who was taken from which delayed vehicles.
        self._waits_for: dict[str, _Meeting] = {}  # Each rider's vehicle, and since when.
        self._vehicle_ids, self.noise = vehicle_ids, noise
        self._agenda: list[tuple[int, int, int, _Act]] = []
        self._numbers = count()
        self._plans: dict[str, Sequence[RiderStop]] = {}
        self._meetings: dict[str, _Meeting] = {}
        self._delayed_ms: dict[str, int] = {}
        self._over_ms = int(trips.booked_ms.max(initial=LONG_AGO_MS))
        self._absent = set(trips.take(trips.no_show).request_id)
        cancelling = trips.take(trips.cancelled_ms < NEVER_MS)
        self._watched = self._absent.union(cancelling.request_id)
        for name, at_ms in zip(
            cancelling.request_id, cancelling.cancelled_ms.tolist(), strict=True
        ):
            self._at(at_ms, _OTHER, partial(self._cancel, name))
        for event in events:
            rank = _BREAKDOWN if event.delay_s is None else _OTHER
            self._at(event.time_ms, rank, partial(self._report, event))
        if noise.share and len(trips) and vehicle_ids:
            first_ms = int(trips.booked_ms.min())
            self._at(first_ms, _OTHER, partial(self._draw, 0, first_ms))
        self.is_empty = not (self._agenda or self._absent)

    @property
    def next_ms(self) -> int:
        """When something may next happen, as the plans stand. NEVER_MS if nothing will."""
        return self._agenda[0][0] if self._agenda else NEVER_MS

    @property
    def breakdown_is_next(self) -> bool:
        """Whether the plans must be up to date before the next `take`."""
        return bool(self._agenda) and self._agenda[0][1] == _BREAKDOWN

    def take(self) -> Told | None:
        """Go on to `next_ms`. Return the command for it, unless it has lost its point."""
        at_ms, _, _, act = heappop(self._agenda)
        self.now_ms = max(self.now_ms, at_ms)
        return act()

    def on_request(self, known_ms: int) -> None:
        """Note that a request has moved the dispatcher's clock. No command is dated before it."""
        self.now_ms = max(self.now_ms, known_ms)

    def on_plan(self, vehicle_id: str, stops: Sequence[RiderStop]) -> None:
        """Take in a vehicle's stops still to come."""
        self._plans[vehicle_id] = stops
        if stops:
            self._over_ms = max(self._over_ms, stops[-1].time_ms)
        self._note_handovers(vehicle_id, stops)
        firsts = {it.request_id: it for it in reversed(stops) if it.request_id in self._watched}
        for name, stop in firsts.items():
            meeting = _Meeting(vehicle_id, stop.time_ms if stop.is_pickup else LONG_AGO_MS)
            if name in self._absent and meeting != self._meetings.get(name):
                at_ms = max(meeting.time_ms, self.now_ms)
                self._at(at_ms, _NO_SHOW, partial(self._miss, name, meeting))
            self._meetings[name] = meeting

    def _note_handovers(self, vehicle_id: str, stops: Sequence[RiderStop]) -> None:
        for name in (it.request_id for it in stops if it.is_pickup):
            before = self._waits_for.get(name)
            if before and before.vehicle_id == vehicle_id:
                continue
            if before and self._delayed_ms.get(before.vehicle_id, LONG_AGO_MS) >= before.time_ms:
                self.held_up_by.setdefault(name, []).append(before.vehicle_id)
            self._waits_for[name] = _Meeting(vehicle_id, self.now_ms)

    def _at(self, time_ms: int, rank: int, act: _Act) -> None:
        heappush(self._agenda, (time_ms, rank, next(self._numbers), act))

    def _cancel(self, request_id: str) -> Told | None:
        meeting = self._meetings.get(request_id)
        if meeting is None or meeting.time_ms <= self.now_ms:
            return None  # Rejected, or picked up already.
        del self._meetings[request_id]
        return CancelRequest(request_id, time=to_datetime(self.now_ms))

    def _miss(self, request_id: str, meeting: _Meeting) -> Told | None:
        if self._meetings.get(request_id) != meeting:
            return None  # The plan has changed since.
        del self._meetings[request_id]
        time = to_datetime(self.now_ms)
        return Report(meeting.vehicle_id, "no_show", request_id=request_id, time=time)

    def _report(self, event: Event) -> Told:
        vehicle_id = event.vehicle_id
        # The scheduler takes a second delay with the same time for a repeat.
        self.now_ms = max(self.now_ms, self._delayed_ms.get(vehicle_id, LONG_AGO_MS) + 1)
        self.reported.append(event._replace(time_ms=self.now_ms))
        if event.delay_s is not None:
            self._delayed_ms[vehicle_id] = self.now_ms
            return Report(vehicle_id, "delay", delay_s=event.delay_s, time=to_datetime(self.now_ms))
        for stop in self._plans.get(vehicle_id, ()):
            if stop.is_pickup and stop.time_ms > self.now_ms:
                self.displaced[stop.request_id] = vehicle_id
        return Breakdown(vehicle_id, time=to_datetime(self.now_ms))

    def _draw(self, minute: int, from_ms: int) -> None:
        if from_ms <= self._over_ms:
            for event in self.noise.draw(self._vehicle_ids, minute, from_ms):
                self._at(event.time_ms, _OTHER, partial(self._hold_up, event))
            next_ms = from_ms + MINUTE_MS
            self._at(next_ms, _OTHER, partial(self._draw, minute + 1, next_ms))

    def _hold_up(self, event: Event) -> Told | None:
        stops = self._plans.get(event.vehicle_id)
        return self._report(event) if stops and stops[-1].time_ms > self.now_ms else None
