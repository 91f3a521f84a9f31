"""Follows each request from its decision to its end."""

from collections.abc import Mapping
from typing import Any, Literal

from msgspec.structs import replace

from tripfit.messages import Assignment, RideEnded, RoutedRequest, Visit
from tripfit.messages.notices import FINISHED, Entry, Ride
from tripfit.schedules.promises import SOON_MS
from tripfit.settings import Settings
from tripfit.store.batches import Totals
from tripfit.store.vehicles import StoredStop, StoredVehicle
from tripfit.times import MINUTE_MS, to_datetime
from tripfit_scheduler.records.record import BY_DISPATCHER, BY_PLAN, recount, with_entry

_SAFE_AGAIN_MS = MINUTE_MS  # In traffic, a warning stays until there is this much to spare.
_ASSUMED: dict[str, Literal["boarded", "alighted"]] = {"pickup": "boarded", "dropoff": "alighted"}
_STATES_AFTER = {"boarded": "on_board", "alighted": "completed"}


class RideStates:
    """Holds the rides that are not finished, and knows which have changed."""

    def __init__(self, area: str, settings: Settings, active: list[Ride], totals: Totals) -> None:
        self._area, self._settings, self._totals = area, settings, totals
        self._rides = {ride.request_id: ride for ride in active}
        self._changed: dict[str, Ride | None] = {}  # As each was before, in order of change.
        self._reworded: list[tuple[str, str]] = []

    def on_decision(
        self, routed: RoutedRequest, wished_ms: int, decision: Assignment, outward_id: str | None
    ) -> None:
        """Begin a ride."""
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
            pickup_name=routed.pickup_name,
            dropoff_name=routed.dropoff_name,
            earlier_time=decision.earlier_time,
            later_time=decision.later_time,
            return_id=decision.return_trip.request_id if decision.return_trip else None,
            outward_id=outward_id,
            pickup_walk=decision.pickup_walk,
            dropoff_walk=decision.dropoff_walk,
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

    def on_change(self, before: Ride, after: Ride, now_ms: int, by: str) -> None:
        """Note that a booking has been changed, if it has."""
        if after.request != before.request:
            entry = Entry("changed", to_datetime(now_ms), by)
            first = before.first_request or (
                before.request and replace(before.request, rider_ref=None)
            )
            self.amend(
                before, with_entry(replace(after, first_request=first), entry, self._settings)
            )

    def on_visit(self, visit: Visit, now_ms: int) -> None:
        """Note what the plan assumes, or a breakdown. A tap is in the history already."""
        if visit.request_id is None or visit.reported:
            return
        time, vehicle_id = to_datetime(min(visit.time_ms, now_ms)), visit.vehicle_id
        if visit.kind == "stranded":
            self._follow(visit.request_id, Entry("stranded", time, BY_DISPATCHER, vehicle_id))
        else:
            entry = Entry(_ASSUMED[visit.kind], time, BY_PLAN, vehicle_id, assumed=True)
            self._follow(visit.request_id, entry)

    def on_ending(self, ending: RideEnded, now_ms: int, by: str | None) -> None:
        """End a ride early, unless its record has ended it."""
        if (ride := self._rides[ending.request_id]).state != ending.state:
            by = by if by and ending.state == "cancelled" else BY_DISPATCHER
            self._follow(
                ride.request_id, Entry(ending.state, to_datetime(now_ms), by, ride.vehicle_id)
            )

    def on_plan(
        self,
        vehicle: StoredVehicle,
        concerned: list[StoredStop],
        now_ms: int,
        movers: Mapping[str, str],
        *,
        drifts: bool,
    ) -> None:
        """Take some riders' vehicle, estimates and risks from a plan. `movers` is by request."""
        for name, stops in _by_rider(concerned).items():
            ride = self._moved(self._rides[name], vehicle.vehicle_id, now_ms, movers.get(name))
            spare_ms = min(min(it.latest_ms, vehicle.shift_end_ms) - it.time_ms for it in stops)
            needed_ms = _SAFE_AGAIN_MS if drifts and ride.at_risk else 0
            is_left = (
                vehicle.silent and stops[0].is_pickup and stops[0].earliest_ms < now_ms + SOON_MS
            )
            estimates = {"dropoff_time": to_datetime(stops[-1].time_ms)}
            if ride.state == "scheduled":  # Otherwise a pick-up is a fetch after a breakdown.
                estimates["pickup_time"] = to_datetime(stops[0].time_ms)
            self._set(ride, at_risk=spare_ms < needed_ms or is_left, **estimates)
        for name in _by_rider(vehicle.unplaced):
            ride = self._moved(self._rides[name], None, now_ms, None)
            picked_up = None if ride.state == "scheduled" else ride.pickup_time  # Then stranded.
            self._set(ride, at_risk=True, pickup_time=picked_up, dropoff_time=None)

    def amend(self, before: Ride, after: Ride) -> None:
        """Put a new record in the place of a ride, which may have been finished."""
        recount(self._totals, before, after)
        self._changed.setdefault(after.request_id, before)
        self._rides[after.request_id] = after
        if after.vehicle_id and _words(after) != _words(before):
            self._reworded.append((after.request_id, after.vehicle_id))

    def take_reworded(self) -> list[tuple[str, str]]:
        """Return each request, with its vehicle, whose stops have come to say something else."""
        reworded, self._reworded = self._reworded, []
        return reworded

    def state_of(self, request_id: str) -> Ride | None:
        """Return a ride that is not finished, or has finished in this batch."""
        return self._rides.get(request_id)

    def take_changed(self, version: int) -> list[tuple[Ride, Ride | None]]:
        """Return the rides that have changed, each with its former self. Forget the finished."""
        changed = [
            (replace(self._rides[name], version=version), was)
            for name, was in self._changed.items()
        ]
        self._changed = {}
        for ride, _ in changed:
            if ride.state in FINISHED:
                del self._rides[ride.request_id]
        return changed

    def _moved(self, ride: Ride, vehicle_id: str | None, now_ms: int, by: str | None) -> Ride:
        if ride.vehicle_id == vehicle_id:
            return ride
        if ride.vehicle_id:
            entry = Entry("moved", to_datetime(now_ms), by or BY_DISPATCHER, ride.vehicle_id)
            self._add(ride.request_id, entry)
        self._set(self._rides[ride.request_id], vehicle_id=vehicle_id, at_risk=False)
        return self._rides[ride.request_id]

    def _follow(self, request_id: str, entry: Entry) -> None:
        """Note what the schedules have done. They cannot undo it, so the record has to agree."""
        self._add(request_id, entry)
        state = _STATES_AFTER.get(entry.kind, entry.kind)
        if self._rides[request_id].state != state:  # Reports that contradict each other in time.
            times = {
                f"{stop}_time": entry.time for stop, kind in _ASSUMED.items() if kind == entry.kind
            }
            told = replace(entry, kind="corrected", by=BY_DISPATCHER, state=state, **times)
            self._add(request_id, told)

    def _add(self, request_id: str, entry: Entry) -> None:
        before = self._rides[request_id]
        self.amend(before, with_entry(before, entry, self._settings))

    def _set(self, ride: Ride, **fields: Any) -> None:  # noqa: ANN401
        if (after := replace(ride, **fields)) != ride:
            self._changed.setdefault(ride.request_id, ride)
            self._rides[ride.request_id] = after


def _words(ride: Ride) -> tuple[object, ...]:
    """Return what a ride's stops show of it, and the schedules do not hold."""
    return ride.pickup_name, ride.dropoff_name, ride.request


def _by_rider(stops: list[StoredStop]) -> dict[str, list[StoredStop]]:
    riders: dict[str, list[StoredStop]] = {}
    for stop in stops:
        if stop.request_id is not None:
            riders.setdefault(stop.request_id, []).append(stop)
    return riders
