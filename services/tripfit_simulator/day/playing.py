"""Plays a script against a dispatcher in this process."""

from collections.abc import Iterable, Iterator

from tripfit.messages import ScheduleChanged, TripRequest
from tripfit.times import NEVER_MS
from tripfit_simulator.day.script import RiderStop, Script
from tripfit_simulator.dispatcher import Dispatcher


class Player:
    """Gives each command at its own time. At one instant, requests go first."""

    def __init__(self, script: Script, dispatcher: Dispatcher) -> None:
        self._script, self._dispatcher = script, dispatcher
        self._changed: set[int] = set()
        dispatcher.bus.subscribe(ScheduleChanged, lambda it: self._changed.add(it.vehicle))

    def between(
        self, requests: Iterable[TripRequest], known_ms: Iterable[int]
    ) -> Iterator[TripRequest]:
        """Yield each request once all that comes before it has happened."""
        for request, at_ms in zip(requests, known_ms, strict=True):
            self.play(before_ms=at_ms)
            self._script.on_request(at_ms)
            yield request

    def play(self, before_ms: int = NEVER_MS) -> None:
        """Give the commands that are due before a time."""
        self._tell_plans()
        while self._script.next_ms < before_ms:
            if command := self._script.take():
                self._dispatcher.tell(command)
                self._tell_plans()

    def _tell_plans(self) -> None:
        state = self._dispatcher.scheduler.state
        for vehicle in sorted(self._changed):
            stops = [
                RiderStop(state.request_ids[stop.booking], stop.is_pickup, stop.time_ms)
                for stop in state.fleet.stops(vehicle)[1:]
                if stop.is_for_rider
            ]
            self._script.on_plan(state.vehicles[vehicle].vehicle_id, stops)
        self._changed.clear()
