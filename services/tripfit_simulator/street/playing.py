"""Plays drivers and riders against a dispatcher in this process."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count

from tripfit.messages import Assignment, RideEnded, ScheduleChanged, TripRequest, Visit
from tripfit.messages.commands import CancelRequest, Command
from tripfit.schedules.stops import StopKind
from tripfit.settings import Settings
from tripfit.times import HOUR_MS, LONG_AGO_MS, MINUTE_MS, NEVER_MS, to_datetime, to_ms
from tripfit_scheduler.state import Vehicle
from tripfit_simulator.day.events import Event
from tripfit_simulator.dispatcher import Dispatcher
from tripfit_simulator.results.outcomes import History
from tripfit_simulator.street.driver import Driver
from tripfit_simulator.street.errands import Duty, Errand, errand_of
from tripfit_simulator.street.kerb import RecordedKerb
from tripfit_simulator.street.world import World
from tripfit_simulator.trips import Trips

_PATIENCE_MS = 2 * HOUR_MS  # After the last promise. It ends a run whose dispatcher lost a rider.
_LULL_MS = 30 * MINUTE_MS


class Street:
    """Tells the dispatcher only what phones and riders send, and puts the truth in `history`."""

    def __init__(
        self,
        world: World,
        dispatcher: Dispatcher,
        settings: Settings,
        trips: Trips,
        events: Sequence[Event],
        history: History,
    ) -> None:
        self._world, self._dispatcher, self._history = world, dispatcher, history
        self._state = dispatcher.scheduler.state
        self._kerb = kerb = RecordedKerb(trips.take(trips.no_show).request_id)
        history.visits, history.legs, history.endings = kerb.visits, kerb.legs, kerb.endings
        cancelling = trips.take(trips.cancelled_ms < NEVER_MS)
        self._cancels_ms = dict(
            zip(cancelling.request_id, cancelling.cancelled_ms.tolist(), strict=True)
        )
        self._arriving_by = set(trips.take(trips.arrive_ms < NEVER_MS).request_id)
        self._agenda: list[tuple[int, int, Callable[[], None]]] = []
        self._numbers, self._changed = count(), set[int]()
        self._now_ms = self._owed_until_ms = self._quiet_until_ms = LONG_AGO_MS
        first_ms = min([trips.booked_ms.min(initial=NEVER_MS).item(), *(it[0] for it in events)])
        vehicles = self._state.vehicles if first_ms < NEVER_MS else ()
        self._drivers = [self._hire(it, settings, first_ms) for it in vehicles]
        self._wakes_ms = [NEVER_MS] * len(self._drivers)
        for number in range(len(self._drivers)):
            self._set_alarm(number)
        for event in events:
            self._at(event.time_ms, partial(self._disrupt, event))
        self._events_left = len(events)
        dispatcher.bus.subscribe(Assignment, self._on_decision)
        dispatcher.bus.subscribe(RideEnded, self._on_ending)
        dispatcher.bus.subscribe(ScheduleChanged, lambda it: self._changed.add(it.vehicle))
        dispatcher.bus.subscribe(Visit, self._on_visit)
        if self._drivers and self._state.rostered:  # Or a shift could begin before it is heard of.
            self._now_ms = first_ms
            dispatcher.bus.publish(*dispatcher.scheduler.lay_out_shifts(first_ms))
            self._hand_out_lists()

    def between(
        self, requests: Iterable[TripRequest], known_ms: Iterable[int]
    ) -> Iterator[TripRequest]:
        """Yield each request once all up to its time has happened. No driver splits a tie."""
        for request, at_ms in zip(requests, known_ms, strict=True):
            self._hand_out_lists()
            is_later = at_ms > self._now_ms
            while is_later and self._agenda and self._agenda[0][0] <= at_ms:
                self._take_next(quiet_until_ms=at_ms)
            self._now_ms = at_ms
            yield request

    def play(self) -> None:
        """Go on until every rider is served, and then let the drivers go home unwatched."""
        self._hand_out_lists()
        while self._agenda and (self._events_left or self._riders_have_hope()):
            self._take_next(quiet_until_ms=NEVER_MS)
        for request_id in sorted(self._kerb.waiting):
            self._kerb.leave(request_id, "failed")
        for driver in self._drivers:
            driver.phone.switch_off()
            driver.go_home(self._now_ms)
            while driver.next_ms < NEVER_MS:
                driver.act(driver.next_ms)
                driver.phone.switch_off()

    def _riders_have_hope(self) -> bool:
        patience_ms = _PATIENCE_MS * max(self._world.factor, 1)
        return self._has_riders() and self._now_ms < self._owed_until_ms + patience_ms

    def _has_riders(self) -> bool:
        return bool(self._kerb.waiting or self._kerb.riding)

    def _hire(self, it: Vehicle, settings: Settings, now_ms: int) -> Driver:
        home = None if it.home_node is None else self._world.place(it.home_node)
        duty = Duty(it.seats, it.wheelchair_places, it.shift_start_ms, it.shift_end_ms, home)
        node = self._state.fleet.stops(self._state.numbers[it.vehicle_id])[0].node
        return Driver(self._world, self._kerb, settings, it.vehicle_id, duty, node, now_ms)

    def _at(self, time_ms: int, act: Callable[[], None]) -> None:
        heappush(self._agenda, (time_ms, next(self._numbers), act))

    def _take_next(self, quiet_until_ms: int) -> None:
        at_ms, _, act = heappop(self._agenda)
        self._now_ms, self._quiet_until_ms = max(self._now_ms, at_ms), quiet_until_ms
        act()
        self._hand_out_lists()

    def _set_alarm(self, number: int) -> None:
        wake_ms = max(self._drivers[number].next_ms, self._now_ms)
        if wake_ms < self._wakes_ms[number]:
            self._wakes_ms[number] = wake_ms
            self._at(wake_ms, partial(self._wake, number, wake_ms))

    def _wake(self, number: int, wake_ms: int) -> None:
        if wake_ms != self._wakes_ms[number]:
            return  # An earlier alarm has taken its place.
        driver, self._wakes_ms[number] = self._drivers[number], NEVER_MS
        self._tell(driver.act(self._now_ms))
        if self._quiet_until_ms - self._now_ms > _LULL_MS and not self._has_riders():
            # Nobody needs the positions of a whole night without riders.
            driver.phone.pause_until(self._quiet_until_ms - MINUTE_MS)
        self._set_alarm(number)

    def _tell(self, commands: Iterable[Command]) -> None:
        for command in commands:
            self._dispatcher.tell(command)

    def _hand_out_lists(self) -> None:
        state = self._state
        for number in sorted(self._changed):
            listed = [
                errand_of(self._world, stop, state.request_ids.get(stop.booking))
                for stop in state.fleet.stops(number)[1:]
            ]
            if self._arriving_by:
                self._note_windows(listed)
            self._drivers[number].hear(listed, self._now_ms)
            self._set_alarm(number)
        self._changed.clear()

    def _note_windows(self, listed: Iterable[Errand]) -> None:
        """Note when a window opens that was worked back from `arrive_by`. No decision tells it."""
        for it in listed:
            if it.kind == StopKind.PICKUP and it.request_id in self._arriving_by:
                self._history.windows_open_ms.setdefault(it.request_id, it.from_ms)

    def _on_visit(self, it: Visit) -> None:
        """Note that a list has lost a stop, which needs no new schedule."""
        self._changed.add(self._state.numbers[it.vehicle_id])

    def _on_decision(self, it: Assignment) -> None:
        if it.dropoff_by is None or it.vehicle_id is None:
            return
        self._kerb.waiting.add(name := it.request_id)
        self._owed_until_ms = max(self._owed_until_ms, to_ms(it.dropoff_by))
        if name in self._cancels_ms:
            self._at(self._cancels_ms[name], partial(self._cancel, name))

    def _on_ending(self, it: RideEnded) -> None:
        self._kerb.leave(it.request_id, it.state)

    def _cancel(self, request_id: str) -> None:
        if self._kerb.leave(request_id, "cancelled"):
            self._dispatcher.tell(CancelRequest(request_id, time=to_datetime(self._now_ms)))

    def _disrupt(self, event: Event) -> None:
        driver = self._drivers[number := self._state.numbers[event.vehicle_id]]
        is_broken = driver.busy_until_ms >= NEVER_MS
        if event.delay_s is None and not is_broken:
            self._at(driver.break_down(self._now_ms), partial(self._call_for_help, number))
            return
        self._note_event(event)
        if event.delay_s is not None and not is_broken:
            driver.hold_up(event.delay_s, self._now_ms)
            self._owed_until_ms = max(self._owed_until_ms, driver.busy_until_ms)
            self._set_alarm(number)

    def _call_for_help(self, number: int) -> None:
        driver = self._drivers[number]
        self._note_event(Event(self._now_ms, driver.vehicle_id))
        self._owed_until_ms = max(self._owed_until_ms, self._now_ms + _PATIENCE_MS)
        for stop in self._state.fleet.stops(number)[1:]:
            if (
                stop.is_pickup
                and (name := self._state.request_ids[stop.booking]) in self._kerb.waiting
            ):
                self._history.displaced[name] = driver.vehicle_id
        self._tell(driver.call_for_help(self._now_ms))

    def _note_event(self, event: Event) -> None:
        self._events_left -= 1
        self._history.events.append(event)
