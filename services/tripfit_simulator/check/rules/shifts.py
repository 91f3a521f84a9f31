"""When and where each vehicle works, and what a breakdown ends."""

import math
from collections.abc import Iterator

from tripfit_simulator.check.places import is_same_place
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds


def work_is_within_shifts(run: Run) -> Iterator[Violation]:
    """Require a vehicle to start in its shift and, but for delays, to finish in it."""
    for name, route in run.routes.items():
        vehicle, first = run.day.vehicle(name), route[0]
        if vehicle.shift_start_ms is not None and first.time_ms < vehicle.shift_start_ms:
            message = f"starts {seconds(vehicle.shift_start_ms - first.time_ms)} before its shift"
            yield first.violation(Kind.OFF_SHIFT, message)
        if run.summary.traffic:
            continue  # It may keep a driver out late.
        # A shift may be too short for the way home, whatever the dispatcher does.
        if vehicle.shift_end_ms is None or not any(stop.has_rider for stop in route):
            continue
        for stop in route:
            over_ms = stop.time_ms - vehicle.shift_end_ms
            is_over = over_ms > 0 and stop.kind in {"pickup", "dropoff", "end"}
            if is_over and over_ms > run.held_ms(name, -math.inf, stop.time_ms):
                message = f"the {stop.kind} is {seconds(over_ms)} after the shift's end"
                yield stop.violation(Kind.OFF_SHIFT, message)


def vehicles_start_and_end_as_listed(run: Run) -> Iterator[Violation]:
    """Require a listed vehicle to start at its start and, unless it broke down, to return."""
    for name, route in run.routes.items():
        vehicle, first = run.day.vehicle(name), route[0]
        if run.day.listed and name not in run.day.listed:
            yield first.violation(Kind.WRONG_VEHICLE, "the vehicle is not in vehicles.csv")
        if vehicle.start and not is_same_place(first.point, vehicle.start):
            yield first.violation(Kind.WRONG_PLACE, "vehicles.csv gives another start")
        if vehicle.home and all(stop.kind != "breakdown" for stop in route):
            if (last := route[-1]).kind != "end":
                yield last.violation(Kind.MISSING_STOP, "the vehicle's last row is not its end")
            elif not is_same_place(last.point, vehicle.home):
                yield last.violation(Kind.WRONG_PLACE, "vehicles.csv has it return elsewhere")


def breakdowns_are_final(run: Run) -> Iterator[Violation]:
    """Require a breakdown to be reported, to strand all on board, and to end a vehicle's day."""
    for name, route in run.routes.items():
        broken = None
        for stop in route:
            if stop.kind == "breakdown":
                broken = stop
                if not run.day.broke_down(name, -math.inf, stop.time_ms):
                    yield stop.violation(Kind.FILES_DISAGREE, "trouble.csv has no such breakdown")
            elif stop.kind == "stranded" and not (
                broken and is_same_place(stop.point, broken.point)
            ):
                yield stop.violation(Kind.STRAY_STOP, "a party is stranded, with no breakdown here")
            elif broken and stop.kind != "stranded":
                message = f"a {stop.kind} after the breakdown on line {broken.line}"
                yield stop.violation(Kind.MISORDERED_STOP, message)
        if name in run.day.breakdown_ms and not broken:
            yield route[-1].violation(Kind.MISSING_STOP, "stops.csv lacks its reported breakdown")
