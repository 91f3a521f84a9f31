"""What each rider was promised: when, and where."""

import math
from collections.abc import Iterator

import numpy as np

from tripfit_simulator.check.places import in_space_m, snapping_reach_m
from tripfit_simulator.check.records import Ride, Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds


def pickups_are_on_time(run: Run) -> Iterator[Violation]:
    """Require each pick-up in [t, t + W]. With `arrive_by`, the promise may end later."""
    for ride in run.rides:
        pickups = [stop for stop in run.own_stops(ride) if stop.kind == "pickup"]
        by_ms = ride.requested_ms + ride.window_ms
        if ride.arrive_by_ms is not None:
            by_ms = max(by_ms, ride.pickup_by_ms or ride.arrive_by_ms)
        for row, time_ms in _told(pickups, ride, ride.pickup_ms):
            wait_ms = time_ms - ride.requested_ms
            if wait_ms < 0:
                message = f"picked up {seconds(-wait_ms)} before the requested time"
                yield row.violation(Kind.EARLY_PICKUP, message)
            elif _too_late(run, ride, time_ms, by_ms):
                yield row.violation(
                    Kind.LATE_PICKUP,
                    f"picked up {seconds(wait_ms)} after the requested time; "
                    f"the window is {seconds(by_ms - ride.requested_ms)}",
                )


def dropoffs_are_on_time(run: Run) -> Iterator[Violation]:
    """Require each drop-off, and any walk from it, to be over by t + D + W + b."""
    for ride, pickup, dropoff in run.whole_rides():
        _, map_ms = run.direct_ms(ride, pickup, dropoff)
        limit_ms = _dropoff_limit_ms(run, ride, map_ms)
        for row, alighted_ms in _told([dropoff], ride, ride.dropoff_ms):
            time_ms = alighted_ms + ride.walks_ms[1]
            if _too_late(run, ride, time_ms, limit_ms):
                yield row.violation(Kind.LATE_DROPOFF, _past_the_window(run, ride, time_ms, map_ms))
            elif (by_ms := ride.arrive_by_ms) is not None and _too_late(run, ride, time_ms, by_ms):
                message = f"{_arrived(ride)} {seconds(time_ms - by_ms)} after arrive_by"
                yield row.violation(Kind.LATE_DROPOFF, message)


def _arrived(ride: Ride) -> str:
    return "arrived on foot" if ride.walks_ms[1] else "dropped off"


def _direct_leave_ms(ride: Ride) -> int:
    """Return when the direct drive leaves. With `arrive_by`, the window comes before it."""
    window_ms = 0 if ride.arrive_by_ms is None else ride.dropoff_window_ms
    return ride.requested_ms + window_ms + ride.boarding_ms


def _dropoff_limit_ms(run: Run, ride: Ride, map_ms: float) -> float:
    """Return the latest drop-off that the requested time and the window allow."""
    leave_ms = _direct_leave_ms(ride)
    arrival_ms = run.traffic.latest_arrival_ms(leave_ms, map_ms)
    if ride.arrive_by_ms is None:
        return arrival_ms + ride.dropoff_window_ms
    # The requested time was worked back from `arrive_by`, so it is rounded as a departure is.
    if leave_ms >= run.traffic.soonest_departure_ms(ride.arrive_by_ms, map_ms):
        return max(arrival_ms, ride.arrive_by_ms)
    return arrival_ms


def _past_the_window(run: Run, ride: Ride, time_ms: int, map_ms: float) -> str:
    direct_ms = run.traffic.drive_ms(_direct_leave_ms(ride), map_ms)
    allowed_ms = direct_ms + ride.dropoff_window_ms + ride.boarding_ms
    return (
        f"{_arrived(ride)} {seconds(time_ms - ride.requested_ms)} after the requested time; "
        f"the limit is {seconds(allowed_ms)} (direct {seconds(direct_ms)}, "
        f"window {seconds(ride.dropoff_window_ms)}, boarding {seconds(ride.boarding_ms)})"
    )


def rides_keep_their_limit(run: Run) -> Iterator[Violation]:
    """Require no more than `max_ride_s` from the end of boarding to the drop-off."""
    for ride, pickup, dropoff in run.whole_rides():
        off_ms = pickup.time_ms + ride.boarding_ms
        if _too_late(run, ride, dropoff.time_ms, off_ms + ride.max_ride_ms):
            took, limit = seconds(dropoff.time_ms - off_ms), seconds(ride.max_ride_ms)
            yield dropoff.violation(Kind.LONG_RIDE, f"the ride took {took}; the limit is {limit}")


def promises_are_told_truly(run: Run) -> Iterator[Violation]:
    """Require a promise to be no looser than the terms, and `promise_kept` to follow from it."""
    for ride, pickup, dropoff in run.whole_rides():
        if ride.pickup_by_ms is None or ride.dropoff_by_ms is None:
            continue
        direct_ms = run.direct_ms(ride, pickup, dropoff)
        pickup_by_ms, dropoff_by_ms = _loosest_promise_ms(run, ride, *direct_ms)
        kept = (
            pickup.time_ms <= ride.pickup_by_ms
            and dropoff.time_ms + ride.walks_ms[1] <= ride.dropoff_by_ms
            and dropoff.time_ms <= pickup.time_ms + ride.boarding_ms + ride.max_ride_ms
        )
        if ride.pickup_by_ms > pickup_by_ms or ride.dropoff_by_ms > dropoff_by_ms:
            yield ride.violation(Kind.WRONG_PROMISE, "the promise is later than the windows allow")
        elif ride.promise_kept != (right := "true" if kept else "false"):
            message = f"promise_kept is {ride.promise_kept!r}; the stops give {right!r}"
            yield ride.violation(Kind.WRONG_PROMISE, message)


def _loosest_promise_ms(run: Run, ride: Ride, least_ms: int, most_ms: float) -> tuple[float, float]:
    """Return the latest `pickup_by` and `dropoff_by`, given the bounds on the direct drive."""
    pickup_by_ms = ride.requested_ms + ride.window_ms
    if run.summary.traffic and run.summary.on_time_pct:
        return _loosest_learned_promise_ms(ride)
    dropoff_by_ms = _dropoff_limit_ms(run, ride, most_ms)
    if ride.arrive_by_ms is None:
        return pickup_by_ms, dropoff_by_ms
    last_pickup_ms = run.traffic.latest_departure_ms(ride.arrive_by_ms, least_ms) - ride.boarding_ms
    return max(pickup_by_ms, last_pickup_ms), min(dropoff_by_ms, ride.arrive_by_ms)


def _loosest_learned_promise_ms(ride: Ride) -> tuple[float, float]:
    """Return what can be said without the direct drive, which only the dispatcher knew."""
    pickup_by_ms, arrive_by_ms = ride.requested_ms + ride.window_ms, math.inf
    if ride.arrive_by_ms is not None:
        arrive_by_ms = ride.arrive_by_ms
        pickup_by_ms = max(pickup_by_ms, arrive_by_ms - ride.boarding_ms)
    return pickup_by_ms, min(arrive_by_ms, pickup_by_ms + ride.boarding_ms + ride.max_ride_ms)


def _too_late(run: Run, ride: Ride, time_ms: int, by_ms: float) -> bool:
    """Tell whether a stop is later than disruptions since the booking can account for."""
    if time_ms <= by_ms or run.summary.traffic:  # Traffic can make any stop late.
        return False
    since = ride.known_ms, time_ms
    names = {stop.vehicle_id for stop in run.rides[ride]}
    if any(run.day.broke_down(name, *since) for name in (*names, ride.broken_vehicle_id)):
        return False
    names.update(ride.delayed_vehicle_ids)
    return time_ms > by_ms + sum(run.held_ms(name, *since) for name in names)


def _told(stops: list[Stop], ride: Ride, trip_ms: int | None) -> list[tuple[Stop | Ride, int]]:
    """Return the rows that give an event's time. trips.csv counts if it tells another."""
    told: list[tuple[Stop | Ride, int]] = [(stop, stop.time_ms) for stop in stops]
    if trip_ms is not None and all(stop.time_ms != trip_ms for stop in stops):
        told.append((ride, trip_ms))
    return told


def stops_are_where_asked(run: Run) -> Iterator[Violation]:
    """Require each stop to be as near the asked point as snapping would have put it."""
    for fetch, left in run.fetches.items():
        if fetch.point != left.point:
            message = f"the party was stranded elsewhere, on line {left.line}"
            yield fetch.violation(Kind.WRONG_PLACE, message)
    visits = [(ride, it) for ride in run.rides for it in run.doors.get(ride) or run.own_stops(ride)]
    asked_m = in_space_m([ride.asked_for(stop) for ride, stop in visits])
    away_m = np.linalg.norm(in_space_m([stop.point for _, stop in visits]) - asked_m, axis=1)
    allowed_m = snapping_reach_m(run.network, asked_m, run.summary.max_snap_m)
    for i in np.flatnonzero(away_m > allowed_m):
        ride, stop = visits[i]
        row, what = (ride, "_door_node") if ride in run.doors else (stop, "")
        yield row.violation(
            Kind.WRONG_PLACE,
            f"the {stop.kind}{what} is {away_m[i]:.1f} m from the point asked for; "
            f"the limit there is {allowed_m[i]:.1f} m",
        )
