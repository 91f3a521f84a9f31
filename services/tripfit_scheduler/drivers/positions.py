"""Plans a vehicle from where it is on the road."""

import numpy as np

from tripfit.messages import Message
from tripfit.messages.commands import Report, RoutedCommand
from tripfit.roads.approaches import ANYWHERE
from tripfit.roads.traffic import arrives_at_ms
from tripfit.schedules.stops import Stop
from tripfit_scheduler.drivers.silence import Silence
from tripfit_scheduler.drivers.stops import next_is_at, plan_from, serve
from tripfit_scheduler.learning.drives import Sighting
from tripfit_scheduler.learning.learner import Learner
from tripfit_scheduler.matching.track import Matcher, Place
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.rescuer import Cause, Rescuer

_AT_M = 35.0  # Along the road. Nearer than this, noise hides on which side of a node it is.
_LEFT_M = 150.0
_LEAD_MS = 10_000  # What a driver needs to hear of a turn and take it.
_RECENT_FIX_MS = 30_000


class Positions:
    """No single fix changes a ride's state or its vehicle."""

    def __init__(
        self, planner: Planner, rescuer: Rescuer, silence: Silence, learner: Learner | None
    ) -> None:
        self._planner, self._state, self._rescuer = planner, planner.state, rescuer
        self._silence, self._learner = silence, learner
        self._matcher = Matcher(planner.roads)
        self._latest: dict[int, tuple[Place, int]] = {}  # The fix that is believed, and its time.
        self._leaving: set[int] = set()  # One fix has shown them gone from their stop.

    def on_fix(
        self, vehicle: int, report: Report, routed: RoutedCommand, at_ms: int
    ) -> list[Message]:
        """Take in a position. One that is old or surprising moves no vehicle."""
        if not self._silence.is_fresh(vehicle, at_ms):
            return []
        messages = self._silence.on_seen(vehicle, at_ms)
        stops, later = self._planner.next_stops(vehicle)
        place = self._matcher.on_fix(vehicle, report, routed.spots, at_ms, _bound_for(stops))
        if place is None:
            return messages
        place, cause = self._believe(vehicle, place, at_ms)
        if arrived := self._state.vehicles[vehicle].arrived:
            if not self._has_left(vehicle, place, arrived[0]):
                return messages + self._plan(vehicle, stops, (arrived[0], at_ms), cause, later)
            stops, later = self._planner.stops(vehicle), 0
            messages += self._drive_on(vehicle, stops, arrived[0], at_ms)
        there = self._onward(vehicle, stops, place, at_ms)
        return messages + self._plan(vehicle, stops, there, cause, later)

    def on_reached(self, vehicle: int, node: int, at_ms: int) -> None:
        """Note that a tap has ended a drive."""
        if self._learner:
            self._learner.on_sighting(vehicle, Sighting(at_ms, node, 0))

    def on_arrival(self, vehicle: int, stops: list[Stop], at_ms: int) -> list[Message]:
        """Have a vehicle stand at its next stop, as its driver says."""
        driver, node = self._state.vehicles[vehicle], stops[1].node
        if not (driver.arrived and driver.arrived[0] == node):
            self._state.update_vehicle(driver._replace(arrived=(node, at_ms)))
        self._leaving.discard(vehicle)
        self._put(vehicle, node, at_ms)
        return self._plan(vehicle, stops, (node, at_ms), Cause.NEWS)

    def on_leaving(self, vehicle: int, node: int, at_ms: int) -> list[Message]:
        """Plan from the stop that was just served, unless fixes show that the tap came late."""
        stops = self._planner.stops(vehicle)
        place, fixed_ms = self._latest.get(vehicle, (None, 0))
        if place and at_ms - fixed_ms < _RECENT_FIX_MS and self._apart_m(place, node) > _LEFT_M:
            return self._plan(vehicle, stops, (stops[0].node, stops[0].time_ms), Cause.NEWS)
        self._put(vehicle, node, at_ms)
        self._sight(vehicle, stops, node, 0, at_ms)
        return self._plan(vehicle, stops, (node, at_ms), Cause.NEWS)

    def hold(self) -> list[Message]:
        """Put off the stops that are due and not yet reported, before the fleet advances."""
        state, now_ms = self._state, self._planner.now_ms
        messages: list[Message] = []
        for vehicle in filter(state.tracked.__contains__, state.fleet.with_stop_due(now_ms)):
            stops, later = self._planner.next_stops(vehicle)
            if not stops[1].is_for_rider:
                stops, later = self._planner.stops(vehicle), 0
            if due := [it for it in stops[1:] if it.is_for_rider and it.time_ms <= now_ms]:
                stops = self._planner.without_move(stops) if stops[1].is_move else stops
                messages += self._plan(vehicle, stops, (due[0].node, now_ms), Cause.DRIFT, later)
        return messages

    def _believe(self, vehicle: int, place: Place, at_ms: int) -> tuple[Place, Cause]:
        before, before_ms = self._latest.get(vehicle, (None, at_ms))
        if at_ms - before_ms > _RECENT_FIX_MS:  # It may have halted long since.
            place = place._replace(is_moving=False)
        self._latest[vehicle] = place, at_ms
        driver = self._state.vehicles[vehicle]
        self._state.update_vehicle(driver._replace(place=(place.lat, place.lon)))
        if not place.is_confirmed:
            return place, Cause.LONE_FIX
        return place, Cause.DRIFT if before and before.is_confirmed else Cause.NEWS

    def _put(self, vehicle: int, node: int, at_ms: int) -> None:
        self._matcher.put(vehicle, node, at_ms)
        self._latest.pop(vehicle, None)
        self._state.update_vehicle(self._state.vehicles[vehicle]._replace(place=None))

    def _has_left(self, vehicle: int, place: Place, node: int) -> bool:
        """Tell whether this fix and the one before are both far from a stop."""
        was_away, is_away = vehicle in self._leaving, self._apart_m(place, node) > _LEFT_M
        self._leaving.discard(vehicle)
        if is_away and not was_away:
            self._leaving.add(vehicle)
        return is_away and was_away

    def _drive_on(self, vehicle: int, stops: list[Stop], node: int, at_ms: int) -> list[Message]:
        """Assume that the stops which were due where it stood are done, if that may be assumed."""
        visits: list[Message] = []
        while not self._silence.confirms(vehicle) and next_is_at(stops, node):
            if stops[1].earliest_ms > at_ms:
                break
            visits.append(serve(self._planner, vehicle, stops, 1, at_ms, reported=False))
        self._state.update_vehicle(self._state.vehicles[vehicle]._replace(arrived=None))
        return visits

    def _onward(self, vehicle: int, stops: list[Stop], place: Place, at_ms: int) -> tuple[int, int]:
        """Return the first node at which the vehicle can change its plan, and when it is there."""
        traffic, goal = self._planner.roads.traffic, _bound_for(stops)
        near = [
            it for it, m in ((place.node, place.left_m), (place.behind, place.gone_m)) if m < _AT_M
        ]
        if goal != ANYWHERE and any(self._planner.same_place(it, goal) for it in near):
            if stops[1].is_for_rider and not self._silence.confirms(vehicle):
                self._state.update_vehicle(
                    self._state.vehicles[vehicle]._replace(arrived=(goal, at_ms))
                )
                self.on_reached(vehicle, goal, at_ms)
            return goal, at_ms
        self._sight(vehicle, stops, place.node, place.left_ms, at_ms)
        if place.is_moving:
            lead_ms = round(_LEAD_MS / traffic.mean_stretch)
            node, drive_ms = self._matcher.ahead(place, goal, lead_ms)
        else:
            node, drive_ms = (near[0], 0) if near else (place.node, place.left_ms)
        return node, arrives_at_ms(traffic, at_ms, drive_ms)

    def _sight(self, vehicle: int, stops: list[Stop], node: int, left_ms: int, at_ms: int) -> None:
        if not self._learner:
            return
        seen = None
        # A driver who would only have to wait may dawdle, and some pass over a move.
        if stops[1:] and stops[1].is_for_rider and stops[1].earliest_ms <= at_ms:
            goal = stops[1].node
            seen = Sighting(at_ms, goal, left_ms + self._planner.drive_ms(node, goal))
        self._learner.on_sighting(vehicle, seen)

    def _apart_m(self, place: Place, node: int) -> float:
        xyz_m, length_m = self._planner.roads.xyz_m, place.gone_m + place.left_m
        share = place.gone_m / length_m if length_m else 1.0
        at_m = xyz_m[place.behind] + share * (xyz_m[place.node] - xyz_m[place.behind])
        return float(np.linalg.norm(at_m - xyz_m[node]))

    def _plan(
        self, vehicle: int, stops: list[Stop], there: tuple[int, int], cause: Cause, later: int = 0
    ) -> list[Message]:
        return plan_from(self._planner, self._rescuer, vehicle, stops, there, cause, later)


def _bound_for(stops: list[Stop]) -> int:
    return stops[1].node if len(stops) > 1 else ANYWHERE
