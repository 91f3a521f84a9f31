"""Tells which vehicles are heard from, and so whose stops wait for their reports."""

from heapq import heappop, heappush

from tripfit.messages import Message
from tripfit.messages.notices import Alert
from tripfit.times import LONG_AGO_MS, MINUTE_MS, NEVER_MS, s_to_ms, to_datetime
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.rescuer import Rescuer
from tripfit_scheduler.state import Vehicle


class Silence:
    """A silent vehicle follows its plan, or is set aside if it is to confirm its stops."""

    def __init__(self, planner: Planner, rescuer: Rescuer) -> None:
        self._planner, self._state, self._rescuer = planner, planner.state, rescuer
        self._silence_ms = s_to_ms(planner.settings.silence_s)
        self._heard_ms: dict[int, int] = {}  # Of those that confirm: any sign, or a fresh start.
        self._due_ms: dict[int, int] = {}  # When each tracked vehicle is next looked at.
        self._queue: list[tuple[int, int]] = []  # The same as a heap, with outdated entries.

    def confirms(self, vehicle: int) -> bool:
        """Tell whether only a report serves this vehicle's stops."""
        own = self._state.vehicles[vehicle].confirm_stops
        return self._planner.settings.confirm_stops if own is None else own

    def is_fresh(self, vehicle: int, at_ms: int) -> bool:
        """Tell whether a report of that time still says where a vehicle is."""
        seen_ms = self._state.vehicles[vehicle].seen_ms
        return at_ms >= max(seen_ms, self._planner.now_ms - self._silence_ms)

    def expect(self, vehicle: int) -> None:
        """Give a vehicle a whole silence from now in which to be heard."""
        if self.confirms(vehicle) or self._state.vehicles[vehicle].silent:
            self._state.track(vehicle)
            self._heard_ms[vehicle] = self._planner.now_ms
        self._look_by(vehicle, LONG_AGO_MS)

    def on_seen(self, vehicle: int, at_ms: int) -> list[Message]:
        """Note a fresh report of where a vehicle is."""
        self._state.update_vehicle(self._state.vehicles[vehicle]._replace(seen_ms=at_ms))
        self._state.track(vehicle)
        self._look_by(vehicle, at_ms + self._silence_ms + 1)
        return self.on_heard(vehicle, at_ms)

    def on_heard(self, vehicle: int, at_ms: int) -> list[Message]:
        """Note any sign of life."""
        if not (self.confirms(vehicle) and self.is_fresh(vehicle, at_ms)):
            return []
        self._heard_ms[vehicle] = max(at_ms, self._heard_ms.get(vehicle, LONG_AGO_MS))
        if not (before := self._state.vehicles[vehicle]).silent:
            return []
        self._look_by(vehicle, LONG_AGO_MS)
        self._rescuer.on_room(vehicle)
        alert = Alert(before.vehicle_id, "heard_again", to_datetime(self._planner.now_ms))
        return [*self._mark(vehicle, silent=False), alert]

    def review(self) -> list[Message]:
        """Deal with the vehicles that have fallen silent since the last call."""
        now_ms, queue, due = self._planner.now_ms, self._queue, []
        while queue and queue[0][0] <= now_ms and now_ms > LONG_AGO_MS:
            due_ms, number = heappop(queue)
            if self._due_ms.get(number) == due_ms:
                del self._due_ms[number]
                due.append(number)
        return [it for one in sorted(due) if one in self._state.tracked for it in self._review(one)]

    def _look_by(self, vehicle: int, due_ms: int) -> None:
        if due_ms < self._due_ms.get(vehicle, NEVER_MS):
            self._due_ms[vehicle] = due_ms
            heappush(self._queue, (due_ms, vehicle))

    def _review(self, number: int) -> list[Message]:
        vehicle, now_ms = self._state.vehicles[number], self._planner.now_ms
        until_ms = self._last_sign_ms(number, vehicle) + self._silence_ms
        self._look_by(number, until_ms + 1 if until_ms >= now_ms else now_ms + MINUTE_MS)
        is_expected = self.confirms(number) and self._is_on_duty(number, vehicle)
        messages: list[Message] = []
        if vehicle.silent and not is_expected:
            messages = self._mark(number, silent=False)
        elif now_ms > until_ms and is_expected and not vehicle.silent:
            messages = [*self._mark(number, silent=True), self._alert(vehicle)]
        if now_ms > until_ms and not self.confirms(number):
            self._state.untrack(number)
            self._state.update_vehicle(self._state.vehicles[number]._replace(place=None))
        return messages

    def _last_sign_ms(self, number: int, vehicle: Vehicle) -> int:
        if not self.confirms(number):
            return vehicle.seen_ms
        if self._heard_ms.get(number, LONG_AGO_MS) == LONG_AGO_MS:  # A replay's clock is new.
            self._heard_ms[number] = self._planner.now_ms
        return max(vehicle.seen_ms, self._heard_ms[number], _start_ms(vehicle), vehicle.ready_ms)

    def _is_on_duty(self, number: int, vehicle: Vehicle) -> bool:
        now_ms = self._planner.now_ms
        if vehicle.roster:
            is_wanted = now_ms < vehicle.roster.latest_ms[1] and not vehicle.retired
            return is_wanted or any(
                it.is_for_rider for it in self._planner.next_stops(number)[0][1:]
            )
        if now_ms < vehicle.shift_start_ms:
            return False
        is_wanted = now_ms < vehicle.shift_end_ms and not vehicle.retired
        return is_wanted or any(it.is_for_rider for it in self._planner.stops(number)[1:])

    def _alert(self, vehicle: Vehicle) -> Alert:
        has_begun = vehicle.seen_ms > _start_ms(vehicle)
        time = to_datetime(self._planner.now_ms)
        return Alert(vehicle.vehicle_id, "silent" if has_begun else "not_started", time)

    def _mark(self, number: int, *, silent: bool) -> list[Message]:
        vehicle = self._state.vehicles[number]._replace(silent=silent)
        messages = self._state.refit(vehicle, self._planner.stops(number))
        self._rescuer.watch(number)
        return messages


def _start_ms(vehicle: Vehicle) -> int:
    return vehicle.roster.latest_ms[0] if vehicle.roster else vehicle.shift_start_ms
