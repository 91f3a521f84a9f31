"""Follows each request from its decision to its end."""

from typing import Any

from msgspec.structs import replace

from tripfit.messages import Assignment, RideEnded, RoutedRequest, Visit
from tripfit.messages.notices import FINISHED, Ride, StopList
from tripfit.schedules.promises import ending_breaks_promise, is_late
from tripfit.schedules.stops import Trip
from tripfit.store.batches import Totals
from tripfit.times import to_datetime, to_ms


class RideStates:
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
            routed.request.app,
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

    def on_early_cancel(self, cancelled: Ride) -> None:
        """Note a ride that is cancelled before its decision."""
        self._rides[cancelled.request_id] = cancelled
        self._changed[cancelled.request_id] = None
        self._totals.cancelled += 1

    def on_visit(self, visit: Visit) -> None:
        """Note that a rider got on or off."""
        if visit.request_id is None:
            return
        ride, time = self._rides[visit.request_id], to_datetime(visit.time_ms)
        if visit.kind == "stranded":
            self._set(ride, state="stranded")
        elif visit.kind == "dropoff":
            self._judge(ride, broken=visit.overdue or is_late(time, ride.dropoff_by))
            self._set(ride, state="completed", dropoff_time=time, at_risk=False)
            self._totals.completed += 1
        elif ride.state == "stranded":
            self._set(ride, state="on_board", vehicle_id=visit.vehicle_id)
        else:
            self._judge(ride, broken=is_late(time, ride.pickup_by))
            self._set(ride, state="on_board", pickup_time=time, vehicle_id=visit.vehicle_id)
            self._set(ride, at_risk=is_late(ride.dropoff_time or time, ride.dropoff_by))
            self._totals.picked_up += 1
            self._totals.wait_ms += max(visit.time_ms - to_ms(ride.wished_time or time), 0)

    def on_ending(self, ending: RideEnded) -> None:
        """End a ride early."""
        ride, totals = self._rides[ending.request_id], self._totals
        self._judge(ride, broken=ending_breaks_promise(ending.state))
        self._set(ride, state=ending.state, dropoff_time=None, at_risk=False)
        if ride.state != "stranded":
            self._set(ride, pickup_time=None)
        totals.cancelled += ending.state == "cancelled"
        totals.no_shows += ending.state == "no_show"
        totals.failed += ending.state == "failed"

    def on_stop_list(self, plan: StopList) -> None:
        """Take the riders' estimates from a vehicle's plan."""
        at_risk = {it.request_id for it in plan.stops if is_late(it.time, it.latest)}
        for stop in plan.stops:
            if stop.request_id is not None:
                ride = self._rides[stop.request_id]
                first = stop.kind == "dropoff" or ride.state == "scheduled"  # Not a fetch.
                estimate = {f"{stop.kind}_time": stop.time} if first else {}
                self._set(
                    ride, vehicle_id=plan.vehicle_id, at_risk=ride.request_id in at_risk, **estimate
                )

    def state_of(self, request_id: str) -> Ride | None:
        """Return a ride that is not finished, or has finished in this batch."""
        return self._rides.get(request_id)

    def take_changed(self, version: int) -> list[Ride]:
        """Return the rides that have changed since the last call, and forget the finished."""
        changed = [replace(self._rides[key], version=version) for key in self._changed]
        self._changed = {}
        for ride in changed:
            if ride.state in FINISHED:
                del self._rides[ride.request_id]
        return changed

    def _judge(self, ride: Ride, *, broken: bool) -> None:
        if broken and not ride.promise_broken:
            self._set(ride, promise_broken=True)
            self._totals.promises_broken += 1

    def _set(self, ride: Ride, **fields: Any) -> None:  # noqa: ANN401
        before = self._rides[ride.request_id]
        if (after := replace(before, **fields)) != before:
            self._rides[ride.request_id] = after
            self._changed[ride.request_id] = None
