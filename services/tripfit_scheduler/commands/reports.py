"""Plans vehicles from what their drivers report."""

import numpy as np

from tripfit.messages import Message, RideEnded, Visit
from tripfit.messages.commands import Report
from tripfit.schedules.stops import KIND_NAMES, NO_BOOKING, Stop, StopKind
from tripfit.times import s_to_ms, to_ms
from tripfit_scheduler.commands import riders
from tripfit_scheduler.commands.disruptions import replan_from
from tripfit_scheduler.commands.planner import Planner, Rider, conflict

_SILENT_MS = 120_000  # After so long without a report, a vehicle is taken to follow its plan.
_ANY_MOMENT_MS = 5000  # How far an overdue stop is put off at a time.
_LEFT_M = 150.0


class ReportHandler:
    """While a vehicle reports where it is, its stops are served by reports, not by the clock."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._state = planner, planner.state
        self._seen_at: dict[int, int] = {}  # Each vehicle's node at its last report.

    def hold(self) -> list[Message]:
        """Put off the stops that are due and not yet reported, before the fleet advances."""
        state, now_ms = self._state, self._planner.now_ms
        numbers = np.array(sorted(state.tracked))
        messages: list[Message] = []
        for vehicle in state.fleet.with_stop_due(numbers, now_ms).tolist():
            stops = self._planner.stops(vehicle)
            due = [it for it in stops[1:] if it.is_for_rider and it.time_ms <= now_ms]
            if now_ms - state.vehicles[vehicle].seen_ms > _SILENT_MS:
                state.untrack(vehicle)
            elif due:
                messages += self._stand(vehicle, self._planner.without_move(stops), due[0].node)
        return messages

    def on_report(self, report: Report, node: int | None) -> list[Message]:
        """Take in a report. An old one may still tell of a rider, but moves no vehicle."""
        planner, vehicle = self._planner, self._planner.vehicle(report.vehicle_id)
        rider = self._own_rider(report, vehicle)
        before = self._state.vehicles[vehicle]
        at_ms = min(to_ms(report.time), planner.now_ms) if report.time else planner.now_ms
        if report.kind == "delay":
            return self._on_delay(vehicle, at_ms, s_to_ms(report.delay_s or 0))
        if rider and report.kind == "no_show":
            if rider.on_board and at_ms < before.seen_ms:
                return []  # They came after all.
            return riders.take_out(planner, rider, RideEnded(rider.request_id, "no_show"))
        fresh = at_ms >= max(before.seen_ms, planner.now_ms - _SILENT_MS)
        if fresh:
            self._state.track(vehicle, at_ms)
        if rider and report.kind != "arrived":
            return self._on_served(rider, report.kind == "alighted", at_ms, fresh=fresh)
        if rider:
            stops = planner.stops(vehicle)
            node = stops[_row_of(stops, rider.booking)].node
        elif node is not None:
            stops = planner.stops(vehicle)
            node = planner.facing(node, self._seen_at.get(vehicle, stops[0].node), stops)
        return self._on_position(vehicle, node, at_ms, rider) if fresh and node is not None else []

    def _own_rider(self, report: Report, vehicle: int) -> Rider | None:
        if report.kind in ("position", "delay") or report.request_id is None:
            return None
        if (rider := self._planner.rider(report.request_id)).vehicle != vehicle:
            detail = f"{rider.request_id!r} is not a rider of {report.vehicle_id!r}. See its stops."
            raise conflict(detail)
        return rider

    def _on_delay(self, vehicle: int, at_ms: int, delay_ms: int) -> list[Message]:
        before, now_ms = self._state.vehicles[vehicle], self._planner.now_ms
        if at_ms <= before.delayed_ms or at_ms < before.seen_ms or at_ms + delay_ms <= now_ms:
            return []
        self._state.update_vehicle(before._replace(delayed_ms=at_ms))
        stops = self._planner.stops(vehicle)
        here = stops[0]
        if here.time_ms > now_ms and here.time_ms == before.shift_start_ms:
            here.time_ms = max(here.time_ms, at_ms + delay_ms)
        else:
            here.time_ms = max(here.time_ms + here.dwell_ms, now_ms) + at_ms + delay_ms - now_ms
        here.dwell_ms = 0
        return replan_from(self._planner, vehicle, stops)

    def _on_position(
        self, vehicle: int, node: int, at_ms: int, rider: Rider | None
    ) -> list[Message]:
        before, xyz_m = self._state.vehicles[vehicle], self._planner.roads.xyz_m
        stops, arrived = self._planner.stops(vehicle), before.arrived
        messages: list[Message] = []
        if arrived and np.linalg.norm(xyz_m[node] - xyz_m[arrived[0]]) > _LEFT_M:
            # It has driven on, so the stops that were due there are done.
            while _next_is_at(stops, arrived[0]) and stops[1].earliest_ms <= at_ms:
                messages.append(self._serve(vehicle, stops, 1, at_ms))
            arrived = None
        if rider:  # The driver has made this the next stop.
            stops = self._planner.without_move(stops)
            stops.insert(1, stops.pop(_row_of(stops, rider.booking)))
        if _next_is_at(stops, node) and not (arrived and arrived[0] == node):
            arrived = (node, at_ms)
        self._state.update_vehicle(before._replace(arrived=arrived))
        return messages + self._stand(vehicle, stops, node)

    def _on_served(self, rider: Rider, alighted: bool, at_ms: int, *, fresh: bool) -> list[Message]:  # noqa: FBT001
        stops, node = self._planner.stops(rider.vehicle), None
        messages: list[Message] = []
        # Whoever gets off had got on, though that report may be late or lost.
        for _ in range((not rider.on_board) + alighted):
            k = _row_of(stops, rider.booking)
            node = stops[k].node
            messages.append(self._serve(rider.vehicle, stops, k, at_ms))
        if fresh and node is not None:
            return messages + self._stand(rider.vehicle, stops, node)
        return messages + replan_from(self._planner, rider.vehicle, stops)

    def _serve(self, vehicle: int, stops: list[Stop], k: int, at_ms: int) -> Visit:
        """Take stop `k` out, and tell of its visit."""
        stop, here, state = stops.pop(k), stops[0], self._state
        driver, request_id = state.vehicles[vehicle], state.request_ids[stop.booking]
        began_ms = at_ms
        if driver.arrived and driver.arrived[0] == stop.node:
            began_ms = min(at_ms, max(driver.arrived[1], stop.earliest_ms))
        if stop.is_dropoff:
            state.release(stop.booking)
        else:
            boarded_ms = max(at_ms, began_ms + self._planner.settings.boarding_ms(stop.wheelchairs))
            stops[_row_of(stops, stop.booking)].start_ride(boarded_ms)
        here.kind = StopKind.TURN
        here.free_seats -= stop.seats
        here.free_wheelchairs -= stop.wheelchairs
        kind, overdue = KIND_NAMES[stop.kind], stop.is_dropoff and began_ms > stop.latest_ms
        return Visit(driver.vehicle_id, kind, request_id, stop.node, began_ms, overdue)

    def _stand(self, vehicle: int, stops: list[Stop], node: int) -> list[Message]:
        """Plan from a node. A stop there is due any moment, and not late if it came in time."""
        driver, here, now_ms = self._state.vehicles[vehicle], stops[0], self._planner.now_ms
        if driver.arrived and not _next_is_at(stops, driver.arrived[0]):
            self._state.update_vehicle(driver := driver._replace(arrived=None))
        if here.kind != StopKind.START or here.node != node:
            here.kind = StopKind.TURN
        here.node, here.booking, here.dwell_ms = node, NO_BOOKING, 0
        self._seen_at[vehicle] = node
        here.time_ms = max(
            now_ms + _ANY_MOMENT_MS * _next_is_at(stops, node), driver.shift_start_ms
        )
        if driver.arrived and driver.arrived[0] == node:
            stop = stops[1]
            if stop.is_pickup and stop.earliest_ms <= now_ms:  # Boarding has begun.
                here.time_ms = max(here.time_ms, now_ms + stop.dwell_ms)
                stop.dwell_ms = 0
            if driver.arrived[1] <= stop.latest_ms:
                stop.latest_ms = max(stop.latest_ms, here.time_ms)
        return replan_from(self._planner, vehicle, stops)


def _row_of(stops: list[Stop], booking: int) -> int:
    return next(k for k in range(1, len(stops)) if stops[k].booking == booking)


def _next_is_at(stops: list[Stop], node: int) -> bool:
    return len(stops) > 1 and stops[1].is_for_rider and stops[1].node == node
