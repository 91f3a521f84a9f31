"""Plans vehicles from what their drivers report."""

import numpy as np

from tripfit.arrays import Rows
from tripfit.messages import Message, RideEnded, Visit
from tripfit.messages.commands import Report
from tripfit.schedules.stops import DROPOFF, KIND_NAMES, NO_BOOKING, PICKUP, START, TURN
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

    def hold(self) -> list[Message]:
        """Put off the stops that are due and not yet reported, before the fleet advances."""
        state, now_ms = self._state, self._planner.now_ms
        numbers = np.array(sorted(state.tracked))
        blocks, pool = state.fleet.schedules.blocks[numbers], state.fleet.schedules.pool
        next_ms = pool["time_ms"][np.minimum(blocks["start"] + 1, blocks["end"] - 1)]
        is_due = (blocks["end"] - blocks["start"] > 1) & (next_ms <= now_ms)
        messages: list[Message] = []
        for vehicle in numbers[is_due].tolist():
            rows = self._planner.rows(vehicle)
            due = [it for it in rows[1:] if it["booking"] >= 0 and it["time_ms"] <= now_ms]
            if now_ms - state.vehicles[vehicle].seen_ms > _SILENT_MS:
                state.tracked.discard(vehicle)
            elif due:
                rows = self._planner.without(rows, NO_BOOKING)
                messages += self._stand(vehicle, rows, int(due[0]["node"]))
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
            self._state.vehicles[vehicle] = before._replace(seen_ms=at_ms)
            self._state.tracked.add(vehicle)
        if rider and report.kind != "arrived":
            return self._on_served(rider, report.kind == "alighted", at_ms, fresh=fresh)
        if rider:
            rows = planner.rows(vehicle)
            node = rows["node"].item(_row_of(rows, rider.booking))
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
        self._state.vehicles[vehicle] = before._replace(delayed_ms=at_ms)
        rows = self._planner.rows(vehicle)
        here = rows[0]
        if here["time_ms"] > now_ms and here["time_ms"] == before.shift_start_ms:
            here["time_ms"] = max(here["time_ms"], at_ms + delay_ms)
        else:
            here["time_ms"] = (
                max(here["time_ms"] + here["dwell_ms"], now_ms) + at_ms + delay_ms - now_ms
            )
        here["dwell_ms"] = 0
        return replan_from(self._planner, vehicle, rows)

    def _on_position(
        self, vehicle: int, node: int, at_ms: int, rider: Rider | None
    ) -> list[Message]:
        before, xyz_m = self._state.vehicles[vehicle], self._planner.roads.xyz_m
        rows, arrived = self._planner.rows(vehicle), before.arrived
        messages: list[Message] = []
        if arrived and np.linalg.norm(xyz_m[node] - xyz_m[arrived[0]]) > _LEFT_M:
            # It has driven on, so the stops that were due there are done.
            while _next_is_at(rows, arrived[0]) and rows["earliest_ms"][1] <= at_ms:
                rows = self._served(vehicle, rows, 1, at_ms, messages)
            arrived = None
        if rider:  # The driver has made this the next stop.
            rows = self._planner.without(rows, NO_BOOKING)
            ahead = slice(1, _row_of(rows, rider.booking) + 1)
            rows[ahead] = np.roll(rows[ahead], 1)
        if _next_is_at(rows, node) and not (arrived and arrived[0] == node):
            arrived = (node, at_ms)
        self._state.vehicles[vehicle] = before._replace(arrived=arrived)
        return messages + self._stand(vehicle, rows, node)

    def _on_served(self, rider: Rider, alighted: bool, at_ms: int, *, fresh: bool) -> list[Message]:  # noqa: FBT001
        rows, node = self._planner.rows(rider.vehicle), None
        messages: list[Message] = []
        # Whoever gets off had got on, though that report may be late or lost.
        for _ in range((not rider.on_board) + alighted):
            k = _row_of(rows, rider.booking)
            node = rows["node"].item(k)
            rows = self._served(rider.vehicle, rows, k, at_ms, messages)
        if fresh and node is not None:
            return messages + self._stand(rider.vehicle, rows, node)
        return messages + replan_from(self._planner, rider.vehicle, rows)

    def _served(self, vehicle: int, rows: Rows, k: int, at_ms: int, out: list[Message]) -> Rows:
        """Return the rows without stop `k`, and tell of its visit."""
        stop, driver = rows[k], self._state.vehicles[vehicle]
        booking, node = int(stop["booking"]), int(stop["node"])
        if driver.arrived and driver.arrived[0] == node:
            at_ms = min(at_ms, max(driver.arrived[1], int(stop["earliest_ms"])))
        request_id = self._state.request_ids[booking]
        if stop["kind"] == DROPOFF:
            del self._state.request_ids[booking]
        out.append(Visit(driver.vehicle_id, KIND_NAMES[stop["kind"]], request_id, node, at_ms))
        rest = np.delete(rows, k)
        rest["kind"][0] = TURN
        rest["free_seats"][0] -= stop["seats"]
        rest["free_wheelchairs"][0] -= stop["wheelchairs"]
        return rest

    def _stand(self, vehicle: int, rows: Rows, node: int) -> list[Message]:
        """Plan from a node. A stop there is due any moment, and not late if it came in time."""
        driver, here, now_ms = self._state.vehicles[vehicle], rows[0], self._planner.now_ms
        if driver.arrived and not _next_is_at(rows, driver.arrived[0]):
            driver = self._state.vehicles[vehicle] = driver._replace(arrived=None)
        if here["kind"] != START or here["node"] != node:
            here["kind"] = TURN
        here["node"], here["booking"], here["dwell_ms"] = node, NO_BOOKING, 0
        here["time_ms"] = max(
            now_ms + _ANY_MOMENT_MS * _next_is_at(rows, node), driver.shift_start_ms
        )
        if driver.arrived and driver.arrived[0] == node:
            stop = rows[1]
            if stop["kind"] == PICKUP and stop["earliest_ms"] <= now_ms:  # Boarding has begun.
                here["time_ms"] = max(here["time_ms"], now_ms + int(stop["dwell_ms"]))
                stop["dwell_ms"] = 0
            if driver.arrived[1] <= stop["latest_ms"]:
                stop["latest_ms"] = max(stop["latest_ms"], here["time_ms"])
        return replan_from(self._planner, vehicle, rows)


def _row_of(rows: Rows, booking: int) -> int:
    return 1 + int(np.argmax(rows["booking"][1:] == booking))


def _next_is_at(rows: Rows, node: int) -> bool:
    return bool(len(rows) > 1 and rows["booking"][1] >= 0 and rows["node"][1] == node)
