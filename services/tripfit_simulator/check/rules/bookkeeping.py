"""The two files must tell one complete story."""

from collections.abc import Iterator

from tripfit_simulator.check.records import Rejection, Ride, Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds

_ROWS_BY_STATE = {"served": {"pickup", "stranded", "dropoff"}, "no_show": {"no_show"}}


def ids_are_unique(run: Run) -> Iterator[Violation]:
    """Require one row for each request."""
    for trip in run.trips:
        if (first := run.trip_by_id[trip.request_id]) is not trip:
            yield trip.violation(Kind.DUPLICATE_REQUEST, f"line {first.line} has the same id")


def rejections_are_plain(run: Run) -> Iterator[Violation]:
    """Require each rejection to have a reason, and no vehicle or times."""
    for trip in run.trips:
        if isinstance(trip, Rejection):
            if not trip.reason.strip():
                yield trip.violation(Kind.MISSING_REASON, "rejected without a reason")
            if trip.vehicle_id or trip.pickup_ms is not None or trip.dropoff_ms is not None:
                message = "rejected, yet it has a vehicle, a pickup_time or a dropoff_time"
                yield trip.violation(Kind.FILES_DISAGREE, message)


def routes_begin_with_one_start(run: Run) -> Iterator[Violation]:
    """Require each vehicle's first row, and no other, to be its start."""
    for route in run.routes.values():
        starts = [stop for stop in route if stop.kind == "start"]
        if not starts:
            yield route[0].violation(Kind.MISSING_STOP, "the vehicle has no start row")
        elif starts[0] is not route[0]:
            message = f"the start comes after the {route[0].kind} on line {route[0].line}"
            yield starts[0].violation(Kind.MISORDERED_STOP, message)
        yield from _repeats(starts)


def stops_belong_to_rides(run: Run) -> Iterator[Violation]:
    """Require each pick-up and drop-off to be for an accepted request."""
    for stop in run.stops:
        if stop.has_rider and not run.ride_at(stop):
            trip = run.trip_by_id.get(stop.request_id)
            outcome = f"line {trip.line} of trips.csv rejects" if trip else "is not in trips.csv"
            yield stop.violation(Kind.STRAY_STOP, f"a {stop.kind} for a request that {outcome}")


def rides_have_two_stops(run: Run) -> Iterator[Violation]:
    """Require one pick-up and one drop-off for each served request."""
    for ride in filter(lambda it: it.served, run.rides):
        stops = run.own_stops(ride)
        for kind in ("pickup", "dropoff"):
            found = [stop for stop in stops if stop.kind == kind]
            if not found:
                yield ride.violation(Kind.MISSING_STOP, f"served, but stops.csv has no {kind}")
            yield from _repeats(found)


def _repeats(stops: list[Stop]) -> Iterator[Violation]:
    for stop in stops[1:]:
        message = f"repeats the {stop.kind} on line {stops[0].line}"
        yield stop.violation(Kind.DUPLICATE_STOP, message)


def dropoffs_follow_pickups(run: Run) -> Iterator[Violation]:
    """Require a rider to get on before getting off."""
    for _, pickup, dropoff in run.whole_rides():
        if dropoff.vehicle_id == pickup.vehicle_id and dropoff.line < pickup.line:
            message = f"the dropoff comes before the pickup on line {pickup.line}"
            yield dropoff.violation(Kind.MISORDERED_STOP, message)


def nobody_stays_on_board(run: Run) -> Iterator[Violation]:
    """Require a party that changed vehicles or never arrived to have left each that it boarded."""
    for ride, stops in run.rides.items():
        if ride.served and all(stop.kind != "stranded" for stop in stops):
            continue  # Other rules see to these.
        for name in dict.fromkeys(stop.vehicle_id for stop in stops):
            own = [stop for stop in stops if stop.vehicle_id == name and stop.kind != "no_show"]
            kinds = [stop.kind for stop in own]
            if kinds not in ([], ["pickup", "stranded"], ["pickup", "dropoff"]):
                message = f"the party's rows in this vehicle are {', '.join(kinds)}"
                yield own[-1].violation(Kind.MISSING_STOP, message)


def early_endings_have_a_cause(run: Run) -> Iterator[Violation]:
    """Require each ride's stops, and what was reported, to fit its final state."""
    for ride, stops in run.rides.items():
        kinds = {stop.kind for stop in stops}
        allowed = _ROWS_BY_STATE.get(ride.status, {"pickup", "stranded"})
        for stop in stops:
            if stop.kind not in allowed:
                message = f"a {stop.kind}, but line {ride.line} of trips.csv says {ride.status}"
                yield stop.violation(Kind.WRONG_STATE, message)
        broken = "stranded" in kinds or ride.broken_vehicle_id in run.day.breakdown_ms
        if ride.status == "failed" and not broken:
            yield ride.violation(Kind.WRONG_STATE, "failed, but no vehicle of theirs broke down")


def files_agree(run: Run) -> Iterator[Violation]:
    """Require each stop's vehicle and time to be those in trips.csv."""
    for ride, stops in run.rides.items():
        left = {stop.vehicle_id for stop in stops if stop.kind == "stranded"}
        for stop in run.own_stops(ride) if ride.served else ():
            if stop.vehicle_id != ride.vehicle_id and stop.vehicle_id not in left:
                message = f"line {ride.line} of trips.csv gives vehicle {ride.vehicle_id!r}"
                yield stop.violation(Kind.WRONG_VEHICLE, message)
            if difference := _time_difference(ride, stop):
                message = f"on line {ride.line} of trips.csv, {stop.kind}_time is {difference}"
                yield stop.violation(Kind.FILES_DISAGREE, message)


def _time_difference(ride: Ride, stop: Stop) -> str | None:
    told_ms = ride.pickup_ms if stop.kind == "pickup" else ride.dropoff_ms
    if told_ms is None:
        return "blank"
    if gap_ms := told_ms - stop.time_ms:
        return f"{seconds(abs(gap_ms))} {'later' if gap_ms > 0 else 'earlier'}"
    return None
