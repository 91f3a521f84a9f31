"""What a driver says of a rider: arrived, boarded, alighted, or not there."""

from typing import TypeGuard

from tripfit.messages import Message, RideEnded
from tripfit.messages.commands import Report
from tripfit.messages.notices import ACTIVE, State
from tripfit.schedules.stops import Stop
from tripfit_scheduler.drivers.positions import Positions
from tripfit_scheduler.drivers.silence import Silence
from tripfit_scheduler.drivers.standing import Standing, put_in, take_out
from tripfit_scheduler.drivers.stops import row_of, serve
from tripfit_scheduler.learning.learner import Learner
from tripfit_scheduler.planner import Planner, Rider, conflict
from tripfit_scheduler.rescuing.rescuer import Rescuer
from tripfit_scheduler.rosters.on_the_street import end_break, with_duties_empty


class Taps:
    """A driver is believed, even about a rider who has since been given to another."""

    def __init__(
        self,
        planner: Planner,
        rescuer: Rescuer,
        silence: Silence,
        positions: Positions,
        learner: Learner | None,
    ) -> None:
        self._planner, self._state, self._rescuer = planner, planner.state, rescuer
        self._silence, self._positions, self._learner = silence, positions, learner

    def on_tap(self, report: Report, at_ms: int, standing: Standing | None) -> list[Message]:
        """Take in a tap. `standing` is given where records are kept, and is the last word."""
        vehicle = self._planner.vehicle(report.vehicle_id)
        standing = standing or self._at_face_value(report, vehicle)
        if report.kind in ("no_show", "undo"):
            return self._silence.on_heard(vehicle, at_ms) + self.restate(standing, at_ms)
        node = self._node_of(report, standing, vehicle)
        is_fresh = self._silence.is_fresh(vehicle, at_ms)
        messages = self._silence.on_seen(vehicle, at_ms) if is_fresh else []
        if is_fresh and node is not None:
            self._positions.on_reached(vehicle, node, at_ms)
        messages += self.restate(standing, at_ms)
        rider = self._planner.find(standing.request_id)
        if is_fresh and report.kind != "arrived" and node is not None:
            messages += self._positions.on_leaving(vehicle, node, at_ms)
        elif is_fresh and report.kind == "arrived" and _is_with(rider, vehicle):
            messages += self._positions.on_arrival(vehicle, self._made_next(rider), at_ms)
        return messages

    def restate(self, standing: Standing, at_ms: int) -> list[Message]:
        """Make the schedules agree with where a rider is said to be."""
        planner, rider = self._planner, self._planner.find(standing.request_id)
        if standing.state in ("cancelled", "no_show", "failed"):
            if not rider:
                return []
            self._state.release(rider.booking)
            self._rescuer.on_room(rider.vehicle)
            return [*take_out(planner, rider), RideEnded(rider.request_id, standing.state)]
        if standing.vehicle_id is None or not (rider or standing.state in ACTIVE):
            return []
        vehicle = planner.vehicle(standing.vehicle_id)
        is_inside = standing.state in ("on_board", "completed")
        if rider and _is_with(rider, vehicle) and (is_inside or not rider.on_board):
            messages, stops, booking = list[Message](), planner.stops(vehicle), rider.booking
        else:
            messages, stops, booking = put_in(planner, rider, standing, vehicle)
            if rider:
                self._rescuer.on_room(rider.vehicle)
        if is_inside:
            messages += self._serve(vehicle, stops, booking, standing, at_ms)
        if standing.state == "on_board":
            end_break(planner, vehicle, stops[0])
        return messages + self._rescuer.replan(vehicle, with_duties_empty(planner, vehicle, stops))

    def _serve(
        self, vehicle: int, stops: list[Stop], booking: int, standing: Standing, at_ms: int
    ) -> list[Message]:
        """Whoever gets off had got on, though that report may be late or lost."""
        own = [it for it in stops[1:] if it.booking == booking]
        served = own if standing.state == "completed" else own[:-1]
        visits: list[Message] = []
        for stop in served:
            visit = serve(
                self._planner, vehicle, stops, row_of(stops, booking), at_ms, reported=True
            )
            visits.append(visit)
            if self._learner and stop is served[-1]:
                is_late, vehicles = visit.time_ms > stop.latest_ms, self._state.fleet.size
                self._learner.on_stop(booking, vehicles, is_late=is_late, is_last=stop.is_dropoff)
        if not served and standing.boarded_ms is not None:  # The plan had assumed it.
            own[-1].start_ride(standing.boarded_ms)
        return visits

    def _at_face_value(self, report: Report, vehicle: int) -> Standing:
        rider = self._planner.rider(str(report.request_id))
        if report.kind == "undo":
            detail = "A simulation keeps no history of taps, so none can be taken back."
            raise conflict(detail)
        if report.kind in ("arrived", "no_show") and not _is_with(rider, vehicle):
            detail = f"{rider.request_id!r} is not a rider of {report.vehicle_id!r}. See its stops."
            raise conflict(detail)
        if report.kind == "no_show":
            return Standing(rider.request_id, "no_show", report.vehicle_id)
        is_inside = rider.on_board or report.kind == "boarded"
        state: State = (
            "completed" if report.kind == "alighted" else "on_board" if is_inside else "scheduled"
        )
        return Standing(rider.request_id, state, report.vehicle_id)

    def _node_of(self, report: Report, standing: Standing, vehicle: int) -> int | None:
        """Return where a tap says that the vehicle is, if that is known."""
        rider = self._planner.find(standing.request_id)
        is_pickup = report.kind == "boarded" or standing.state in ("scheduled", "stranded")
        if report.kind == "arrived" and not _is_with(rider, vehicle):
            return None
        for stop in self._planner.stops_with(rider)[1:] if rider else ():
            if rider and stop.booking == rider.booking and stop.is_pickup == is_pickup:
                return stop.node
        trip = standing.trip
        return trip and (trip.pickup_node if is_pickup else trip.dropoff_node)

    def _made_next(self, rider: Rider) -> list[Stop]:
        stops = self._planner.without_move(self._planner.stops(rider.vehicle))
        stops.insert(1, stops.pop(row_of(stops, rider.booking)))
        return with_duties_empty(self._planner, rider.vehicle, stops)


def _is_with(rider: Rider | None, vehicle: int) -> TypeGuard[Rider]:
    return rider is not None and rider.is_placed and rider.vehicle == vehicle
