"""What a vehicle can carry, where it can stop, and what it can know."""

import math
from collections.abc import Iterator
from itertools import pairwise

from tripfit_simulator.check.records import Ride, Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds


def loads_fit(run: Run) -> Iterator[Violation]:
    """Require a seat for each passenger and a place for each wheelchair."""
    for name, route in run.routes.items():
        seats, places = run.day.vehicle(name).seats, run.day.vehicle(name).wheelchair_places
        for stop, ride, on_board in _boardings(run, route):
            passengers = sum(rider.passengers for rider in on_board)
            wheelchairs = sum(rider.wheelchairs for rider in on_board)
            if ride.passengers and passengers > seats:
                message = f"passengers on board: {passengers}; capacity: {seats}"
                yield stop.violation(Kind.OVERLOAD, message)
            if ride.wheelchairs and wheelchairs > places:
                message = f"wheelchairs on board: {wheelchairs}; places: {places}"
                yield stop.violation(Kind.OVERLOAD, message)


def _boardings(run: Run, route: list[Stop]) -> Iterator[tuple[Stop, Ride, set[Ride]]]:
    on_board: set[Ride] = set()
    for stop in route:
        if ride := run.ride_at(stop):
            if stop.kind == "pickup":
                on_board.add(ride)
                yield stop, ride, on_board
            else:
                on_board.discard(ride)


def stops_are_on_the_map(run: Run) -> Iterator[Violation]:
    """Require each stop to be at a node."""
    for stop, nodes in run.nodes.items():
        if not nodes:
            message = f"the map has no node at {stop.point[0]}, {stop.point[1]}"
            yield stop.violation(Kind.OFF_MAP, message)


def none_starts_before_the_first_request(run: Run) -> Iterator[Violation]:
    """Require the fleet to start no sooner than the first request is known, or its shift."""
    known = (trip.known_ms for trip in run.trips if trip.known_ms is not None)
    first_ms = min(min(known, default=-math.inf), run.day.first_report_ms)
    for first, *_ in run.routes.values():
        if first.time_ms < first_ms and run.day.vehicle(first.vehicle_id).shift_start_ms is None:
            message = f"starts {seconds(first_ms - first.time_ms)} before the first request"
            yield first.violation(Kind.EARLY_START, message)


def none_heads_for_an_unknown_pickup(run: Run) -> Iterator[Violation]:
    """In live booking, require the drive to a pick-up to begin once the request is known."""
    if run.summary.booking != "live":
        return
    for before, stop in run.legs():
        ride = run.ride_at(stop)
        if ride and stop.kind == "pickup":
            yield from _set_off_before(run, before, stop, ride.known_ms, "the request")


def none_moves_without_cause(run: Run) -> Iterator[Violation]:
    """Require a known rider behind each leg to a turn, unless vehicles may move for other ends."""
    summary = run.summary
    if summary.booking != "live" or summary.rebalance or summary.reoptimise or summary.traffic:
        return
    # The rows do not tell where a rider who dropped out, or was handed over, had drawn a vehicle.
    if run.day.listed or run.day.first_report_ms < math.inf or not all(r.served for r in run.rides):
        return
    for route in run.routes.values():
        found: list[Violation] = []
        known_ms = None  # The earliest among the riders that the vehicle goes on to serve.
        for stop, before in pairwise(reversed(route)):
            if ride := run.ride_at(stop):
                known_ms = ride.known_ms if known_ms is None else min(known_ms, ride.known_ms)
            elif stop.kind == "turn" and known_ms is not None and _moves(run, before, stop):
                cause = "any request that the vehicle goes on to serve"
                found += _set_off_before(run, before, stop, known_ms, cause)
        yield from reversed(found)


def _moves(run: Run, before: Stop, stop: Stop) -> bool:
    return run.drives.bounds_ms(before, stop)[0] > 0


def _set_off_before(
    run: Run, before: Stop, stop: Stop, known_ms: int, cause: str
) -> Iterator[Violation]:
    if before.time_ms >= known_ms:
        return  # Such a leg can only be too quick, which another rule reports.
    map_ms = run.quickest_ms(run.drives.bounds_ms(before, stop)[0])
    if stop.time_ms < run.traffic.soonest_arrival_ms(known_ms, map_ms):
        left_ms = run.traffic.departure_ms(stop.time_ms, map_ms)
        yield stop.violation(
            Kind.EARLY_START,
            f"the {seconds(stop.time_ms - left_ms)} drive from line {before.line} to this "
            f"{stop.kind} began at least {seconds(known_ms - left_ms)} before {cause} was known",
        )
