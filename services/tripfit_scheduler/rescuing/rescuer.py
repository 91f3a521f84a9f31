"""Keeps the list of vehicles whose riders are at risk, and looks at each again in its turn."""

from enum import Enum, auto

import numpy as np

from tripfit.messages import Message
from tripfit.schedules.stops import Stop, as_rows, as_stops
from tripfit.times import MINUTE_MS, NEVER_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.abandoned import place_unplaced, relieve_silent
from tripfit_scheduler.rescuing.lateness import relieve
from tripfit_scheduler.rescuing.risk import weigh_risk

_SOONEST_AGAIN_MS, _LATEST_AGAIN_MS = 15_000, 10 * MINUTE_MS
_LOOKS_BEFORE_PICKUP = 10
_BETWEEN_LOOKS_MS = 500  # However many are in trouble, rescue must leave time for requests.
_NEAREST = 3
_DOUBT_MS = 30_000


class Cause(Enum):
    """Why a schedule has changed, which tells how soon to act on it."""

    NEWS = auto()  # At once.
    DRIFT = auto()  # At once, unless the vehicle has its turn already.
    LONE_FIX = auto()  # Not before another fix has had time to disagree.


class Rescuer:
    """It acts only in `look`, so that all that a command says is known by then."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._state = planner, planner.state
        self._turns_ms: dict[int, int] = {}
        self._due_ms = NEVER_MS  # No turn is earlier.

    def replan(
        self, vehicle: int, edited: list[Stop], cause: Cause = Cause.NEWS, later: int = 0
    ) -> list[Message]:
        """Time an edited schedule and put it in force. Its last `later` stops stay as they are."""
        planner, old = self._planner, self._state.fleet.rows(vehicle)
        rows = planner.timed(edited, old[len(old) - later :])
        if _move_holds_up(as_stops(rows[:3])):
            rows = as_rows(planner.without_move(as_stops(rows)))
        messages = self._state.replace(vehicle, rows)
        self.watch(vehicle, cause)
        return messages

    def watch(self, vehicle: int, cause: Cause = Cause.NEWS) -> None:
        """Give a vehicle a turn, if it has riders to be rescued."""
        now_ms = self._planner.now_ms
        if not self._is_troubled(vehicle):
            self._turns_ms.pop(vehicle, None)
        elif cause is not Cause.DRIFT or vehicle not in self._turns_ms:
            self._give_turn(vehicle, now_ms + _DOUBT_MS * (cause is Cause.LONE_FIX))

    def on_new_vehicle(self) -> None:
        """Have all looked at again, since a vehicle has been added or changed."""
        for vehicle in self._turns_ms:
            self._give_turn(vehicle, self._planner.now_ms)

    def on_room(self, freed: int) -> None:
        """Have the nearest looked at again. This happens often, so the rest wait for their turn."""
        troubled, xyz_m = np.fromiter(self._turns_ms, np.int64), self._state.fleet.schedules.xyz_m
        apart_m = np.linalg.norm(xyz_m[:, troubled] - xyz_m[:, [freed]], axis=0)
        for vehicle in troubled[np.lexsort((troubled, apart_m))[:_NEAREST]].tolist():
            self._give_turn(vehicle, self._planner.now_ms)

    def look(self) -> list[Message]:
        """Try to rescue the riders of each vehicle whose turn has come."""
        planner, now_ms = self._planner, self._planner.now_ms
        messages: list[Message] = []
        if now_ms < self._due_ms and not planner.overdue:
            return messages
        for vehicle in sorted(it for it, at_ms in self._turns_ms.items() if at_ms <= now_ms):
            del self._turns_ms[vehicle]
            is_silent = self._state.vehicles[vehicle].silent
            messages += (relieve_silent if is_silent else relieve)(planner, vehicle)
            messages += place_unplaced(planner, vehicle)
            self._come_back_to(vehicle)
        # Whoever was placed late may yet be placed better.
        for vehicle in sorted(planner.overdue):
            self._come_back_to(vehicle)
        planner.overdue.clear()
        self._due_ms = min(self._turns_ms.values(), default=NEVER_MS)
        return messages

    def _come_back_to(self, vehicle: int) -> None:
        stops, now_ms = self._planner.stops(vehicle), self._planner.now_ms
        if self._is_troubled(vehicle):
            pickups = (*stops[1:], *self._state.vehicles[vehicle].unplaced)
            ahead_ms = min(it.earliest_ms for it in pickups if it.is_pickup) - now_ms
            wait_ms = min(ahead_ms // _LOOKS_BEFORE_PICKUP, _LATEST_AGAIN_MS)
            wait_ms = max(wait_ms, _SOONEST_AGAIN_MS, _BETWEEN_LOOKS_MS * len(self._turns_ms))
            self._give_turn(vehicle, now_ms + wait_ms)

    def _give_turn(self, vehicle: int, at_ms: int) -> None:
        self._turns_ms[vehicle] = at_ms
        self._due_ms = min(self._due_ms, at_ms)

    def _is_troubled(self, number: int) -> bool:
        state, now_ms = self._state, self._planner.now_ms
        vehicle, margin = state.vehicles[number], state.roads.traffic.margin
        risk_ms, is_awaited = weigh_risk(state.fleet.rows(number), now_ms, margin)
        return bool(vehicle.unplaced) or (is_awaited and (vehicle.silent or risk_ms > 0))


def _move_holds_up(stops: list[Stop]) -> bool:
    match stops:
        case [_, first, second, *_]:
            return first.is_move and second.time_ms > second.earliest_ms
    return False
