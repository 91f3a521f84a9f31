"""Follows each request from its decision to its end."""

from typing import Any

from msgspec.structs import replace

from tripfit.messages import Assignment, RoutedRequest, Visit
from tripfit.notices import FINISHED, Ride, StopList
from tripfit.schedule import Trip
from tripfit.store.batches import Totals
from tripfit.times import to_datetime, to_ms


class Rides:
    """Holds the rides that are not finished, and knows which have changed."""

    def __init__(self, area: str, active: list[Ride], totals: Totals) -> None:
        self._area, self._totals = area, totals
        self._rides = {ride.request_id: ride for ride in active}
        self._changed: dict[str, None] = {}  # A set that keeps its order.

    def on_decision(self, routed: RoutedRequest, decision: Assignment) -> None:
        """Begin a ride."""
        wished_ms = routed.trip.wished_ms if isinstance(routed.trip, Trip) else routed.known_ms
        self._rides[decision.request_id] = Ride(
            decision.request_id,
            decision.status,
            "rejected" if decision.reason else "scheduled",
            routed.request,
            self._area,
            vehicle_id=decision.vehicle_id,
            wished_time=to_datetime(wished_ms),
            pickup_time=decision.pickup_time,
            dropoff_time=decision.dropoff_time,
            pickup_by=decision.pickup_by,
            dropoff_by=decision.dropoff_by,
            reason=decision.reason,
        )
        self._changed[decision.request_id] = None
        if reason := decision.reason:
            self._totals.rejected[reason.value] = self._totals.rejected.get(reason.value, 0) + 1
        else:
            self._totals.accepted += 1

    def on_visit(self, visit: Visit) -> None:
        """Note that a rider got on or off."""
        if visit.request_id is None:
            return
        time, vehicle_id = to_datetime(visit.time_ms), visit.vehicle_id
        if visit.kind == "pickup":
            self._set(visit.request_id, state="on_board", pickup_time=time, vehicle_id=vehicle_id)
            self._totals.picked_up += 1
            self._totals.wait_ms += visit.time_ms - to_ms(
                self._rides[visit.request_id].wished_time or time
            )
        else:
            self._set(visit.request_id, state="completed", dropoff_time=time)
            self._totals.completed += 1

    def on_stop_list(self, plan: StopList) -> None:
        """Take the riders' estimates from a vehicle's new plan."""
        for stop in plan.stops:
            if stop.request_id is not None:
                estimate = {f"{stop.kind}_time": stop.time}
                self._set(stop.request_id, vehicle_id=plan.vehicle_id, **estimate)

    def take_changed(self, version: int) -> list[Ride]:
        """Return the rides that have changed since the last call, and forget the finished."""
        changed = [replace(self._rides[key], version=version) for key in self._changed]
        self._changed = {}
        for ride in changed:
            if ride.state in FINISHED:
                del self._rides[ride.request_id]
        return changed

    def _set(self, request_id: str, **fields: Any) -> None:  # noqa: ANN401
        before = self._rides[request_id]
        if (after := replace(before, **fields)) != before:
            self._rides[request_id] = after
            self._changed[request_id] = None
