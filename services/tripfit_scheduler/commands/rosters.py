"""Commands that change a vehicle's shifts, and what becomes of the riders who lose their place."""

from collections.abc import Iterable
from datetime import UTC
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from tripfit.errors import InputError
from tripfit.messages import Message
from tripfit.messages.commands import DropShift, Refusal, SetRoster
from tripfit.messages.notices import Moved, Outcome
from tripfit.messages.rosters import Roster
from tripfit.rosters.checking import check_roster
from tripfit.rosters.shifts import Shift, without_shift
from tripfit.rosters.state import RosterState
from tripfit.schedules.stops import Stop, StopKind
from tripfit.times import LONG_AGO_MS, MS_PER_S, NEVER_MS, to_datetime, to_ms
from tripfit_scheduler.planner import Planner, RefusedError, conflict, waiting
from tripfit_scheduler.rescuing.placing import place_in_time
from tripfit_scheduler.rosters.laying_out import laid_out
from tripfit_scheduler.rosters.rolling import Roller, without_idle_shifts
from tripfit_scheduler.state import Vehicle


class Displaced(Message, frozen=True):
    """Riders whom a vehicle has given up. It is neither stored nor sent: the outcome tells."""

    vehicle: int
    request_ids: list[str]


class Rosters:
    """A change is never refused for its riders' sake, and never drops one."""

    def __init__(
        self, planner: Planner, roller: Roller, timezone: str | None, *, replay: bool
    ) -> None:
        self._planner, self._state, self._roller = planner, planner.state, roller
        self._timezone, self._replay = timezone, replay

    def checked(self, rules: Roster, nodes: dict[str, int]) -> RosterState:
        """Return a roster that is ready to be put in force, or raise a RefusedError."""
        # Only a replay may give times with no zone at all, which are read as UTC.
        usual = UTC if self._replay and not rules.weekly else None
        try:
            check_roster(rules, ZoneInfo(self._timezone) if self._timezone else usual)
        except InputError as error:
            raise RefusedError(Refusal("invalid", str(error))) from error
        places = tuple((place, nodes[name]) for name, place in rules.places().items())
        return RosterState(rules, self._timezone, places)

    def change(
        self, number: int, command: SetRoster | DropShift, nodes: dict[str, int]
    ) -> list[Message]:
        """Carry out a command, or raise a RefusedError."""
        vehicle = self._state.vehicles[number]
        if isinstance(command, DropShift):
            during_ms = to_ms(command.during) if command.during else self._planner.now_ms
            roster: RosterState | None = self._less_a_shift(vehicle, during_ms)
        else:
            roster = self.checked(command.roster, nodes) if command.roster else None
        if vehicle.base_node is None:  # It is of the area's first fleet.
            self._state.update_vehicle(vehicle._replace(base_node=nodes["start"]))
        return self.put(number, roster)

    def put(self, number: int, roster: RosterState | None) -> list[Message]:
        """Give a vehicle a roster, or with None let it work at all hours."""
        planner, before = self._planner, self._state.vehicles[number]
        vehicle = before._replace(
            roster=roster and _carried_on(roster, before, planner.now_ms),
            shift_start_ms=LONG_AGO_MS,
            shift_end_ms=NEVER_MS,
            home_node=None,
        )
        old = planner.stops(number)
        if any(it.is_move for it in old[1:2]):
            old = planner.without_move(old)
        if old[0].time_ms == before.shift_start_ms > planner.now_ms:
            old[0].time_ms = planner.now_ms  # It was only waiting for its one shift.
        if vehicle.roster and planner.now_ms > LONG_AGO_MS:
            return self._lay_out(number, vehicle, old, is_working=self._is_working(before, old))
        self._state.update_vehicle(vehicle)
        self._state.set_roster(number, vehicle.roster)
        self._roller.look_again()
        stops = [replace(old[0], latest_ms=NEVER_MS), *(it for it in old[1:] if not it.is_duty)]
        return planner.replace(number, planner.relinked(stops))

    def on_another_clock(self) -> list[int]:
        """Return the vehicles whose rosters were made when the area had another time zone."""
        rosters = ((it, self._state.vehicles[it].roster) for it in sorted(self._state.rostered))
        return [k for k, it in rosters if it and self._timezone not in (None, it.timezone)]

    def lay_out_again(self, numbers: Iterable[int]) -> list[Message]:
        """Make these vehicles' shifts anew from the rules that they have."""
        messages: list[Message] = []
        for number in numbers:
            if roster := self._state.vehicles[number].roster:
                timezone = self._timezone or roster.timezone
                messages += self.put(number, replace(roster, timezone=timezone))
        return messages

    def _less_a_shift(self, vehicle: Vehicle, during_ms: int) -> RosterState:
        roster, now_ms, name = vehicle.roster, self._planner.now_ms, vehicle.vehicle_id
        if roster is None and vehicle.shift_end_ms == NEVER_MS:
            detail = f"{name!r} works with no end of shift. Give it a roster, or retire it."
            raise conflict(detail)
        if roster is None:
            found = [Shift(vehicle.shift_start_ms, vehicle.shift_end_ms)]
        else:
            found = roster.between(during_ms, during_ms + 1)
        if not any(it.start_ms <= during_ms < it.end_ms > now_ms for it in found):
            time = to_datetime(during_ms).isoformat()
            detail = f"{name!r} has no shift at {time} that is not over. Give a time in a shift."
            raise RefusedError(Refusal("not_found", detail))
        if roster is None:
            return RosterState(Roster(), self._timezone)
        rules = without_shift(roster.rules, roster.zone, max(during_ms, now_ms))
        return replace(roster, rules=rules)

    def _is_working(self, vehicle: Vehicle, stops: list[Stop]) -> bool:
        now_ms = self._planner.now_ms
        if vehicle.roster:
            return next((it.is_end for it in stops[1:] if it.is_duty and not it.is_break), False)
        has_worked = stops[0].kind != StopKind.START or bool(waiting(stops))
        return has_worked and vehicle.shift_start_ms <= now_ms < vehicle.shift_end_ms

    def _lay_out(
        self, number: int, vehicle: Vehicle, old: list[Stop], *, is_working: bool
    ) -> list[Message]:
        planner, state, until_ms = self._planner, self._state, self._roller.until_ms
        roster, stops = laid_out(planner, vehicle, old, until_ms, is_working=is_working)
        if vehicle.retired:
            stops = without_idle_shifts(stops)
            until_ms = max([planner.now_ms, *(it.earliest_ms for it in stops[1:])])
        else:
            self._roller.expect(until_ms)
        if [it.booking for it in stops[1:2]] != [it.booking for it in old[1:2]]:
            vehicle = vehicle._replace(arrived=None)
        state.update_vehicle(vehicle)
        state.set_roster(number, replace(roster.pruned(planner.now_ms), laid_until_ms=until_ms))
        kept = set(waiting(stops))
        trips = {it: planner.trip_of(old, it) for it in waiting(old) if it not in kept}
        messages = planner.replace(number, stops)
        messages.append(Displaced(number, [state.request_ids[it] for it in trips]))
        # Promises that can be kept come first. For the rest, the rescuer takes over.
        for booking, trip in trips.items():
            handed = place_in_time(planner, booking, trip, None)
            messages += handed or planner.enlist(number, planner.ends_of(trip, booking))
        return messages


def outcome_of(planner: Planner, command_id: str, messages: list[Message]) -> Outcome:
    """Return the outcome of a command that is done, with where its displaced riders are now."""
    moved, unplaced = [], []
    for displaced in (it for it in messages if isinstance(it, Displaced)):
        for name in displaced.request_ids:
            if not (rider := planner.find(name)) or not rider.is_placed:
                unplaced.append(name)
                continue
            own = [it for it in planner.stops(rider.vehicle)[1:] if it.booking == rider.booking]
            if (late_ms := max(it.late_ms for it in own)) or rider.vehicle != displaced.vehicle:
                vehicle_id = planner.state.vehicles[rider.vehicle].vehicle_id
                moved.append(Moved(name, vehicle_id, late_ms / MS_PER_S))
    return Outcome(command_id, "done", moved=tuple(moved), unplaced=tuple(unplaced))


def _carried_on(roster: RosterState, before: Vehicle, now_ms: int) -> RosterState:
    """Return new rules with the vehicle's record. Its one shift, if it has begun, is part of it."""
    if had := before.roster:
        return replace(roster, worked=had.worked, resumes_ms=had.resumes_ms)
    if LONG_AGO_MS < before.shift_start_ms < now_ms:
        end_ms = min(before.shift_end_ms, now_ms)
        return replace(roster, worked=(Shift(before.shift_start_ms, end_ms),))
    return roster
