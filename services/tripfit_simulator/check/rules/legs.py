"""Each leg must leave time to drive it, in that hour's traffic and by the turn rules."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tripfit_simulator.check.drives import Drives, LegalDrives
from tripfit_simulator.check.records import Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds


class _Leg(NamedTuple):
    before: Stop
    stop: Stop
    leave_ms: int
    map_ms: float  # Infinite if the turn rules leave no route.


def legs_can_be_driven(run: Run) -> Iterator[Violation]:
    """Require time between two stops for boarding or a break, and then for the quickest route."""
    if isinstance(run.drives, LegalDrives):
        legs = [leg for it in run.routes.values() for leg in _too_quick_by_way(run, run.drives, it)]
        unruled = Drives(run.network, run.nodes, ((leg.before, leg.stop) for leg in legs))
    else:
        legs, unruled = list(_too_quick(run)), run.drives
    for leg in legs:
        unruled_ms, _ = unruled.bounds_ms(leg.before, leg.stop)
        message = _shortfall(run, leg) + _cause(run, leg, unruled_ms)
        yield leg.stop.violation(Kind.IMPOSSIBLE_LEG, message)


def _too_quick(run: Run) -> Iterator[_Leg]:
    for before, stop in run.legs():
        leave_ms, (map_ms, _) = _leave_ms(run, before, stop), run.drives.bounds_ms(before, stop)
        if not _in_time(run, stop, leave_ms, map_ms):
            yield _Leg(before, stop, leave_ms, map_ms)


def _too_quick_by_way(run: Run, drives: LegalDrives, route: list[Stop]) -> Iterator[_Leg]:
    """Follow a vehicle with the ways in that it can have come by. None stands for all."""
    came_by: set[int] | None = None
    for before, stop in pairwise(route):
        leave_ms = _leave_ms(run, before, stop)
        times_ms = drives.by_way_in_ms(before, stop, came_by)  # Empty if a stop is off the map.
        least_ms = min(times_ms.values(), default=0)
        in_time = {way for way, ms in times_ms.items() if _in_time(run, stop, leave_ms, ms)}
        if not in_time and not _in_time(run, stop, leave_ms, least_ms):
            yield _Leg(before, stop, leave_ms, least_ms)
        came_by = in_time if in_time and stop.kind != "breakdown" else None


def _leave_ms(run: Run, before: Stop, stop: Stop) -> int:
    if stop.kind == "breakdown":
        return before.time_ms
    ride = run.ride_at(before) if before.kind == "pickup" else None
    return before.time_ms + (ride.boarding_ms if ride else run.rests_ms.get(before, 0))


def _in_time(run: Run, stop: Stop, leave_ms: int, map_ms: float) -> bool:
    return stop.time_ms >= run.traffic.soonest_arrival_ms(leave_ms, run.quickest_ms(map_ms))


def _shortfall(run: Run, leg: _Leg) -> str:
    took_ms = leg.stop.time_ms - leg.before.time_ms
    reached = f"reached {seconds(took_ms)} after line {leg.before.line}"
    if math.isinf(leg.map_ms):
        return f"{reached}; there is no route"
    drive_ms = run.traffic.drive_ms(leg.leave_ms, run.quickest_ms(leg.map_ms))
    boarding_ms = leg.leave_ms - leg.before.time_ms
    what = "a break" if leg.before.kind == "break" else "boarding"
    boarding = f", after {seconds(boarding_ms)} of {what}" if boarding_ms else ""
    luck = " with the best of luck" if run.summary.traffic else ""
    return f"{reached}; the quickest route takes {seconds(drive_ms)}{luck}{boarding}"


def _cause(run: Run, leg: _Leg, unruled_ms: int) -> str:
    """Name what the leg would have been possible without, if anything."""
    had_ms = leg.stop.time_ms - leg.leave_ms
    if _in_time(run, leg.stop, leg.leave_ms, unruled_ms):
        cause = "the turn rules"
        drive_ms = run.traffic.drive_ms(leg.leave_ms, run.quickest_ms(unruled_ms))
    elif run.summary.traffic:
        return ""
    elif leg.map_ms <= had_ms:
        cause, drive_ms = "the hour's traffic", leg.map_ms
    elif unruled_ms <= had_ms:
        cause, drive_ms = "the turn rules and the hour's traffic", unruled_ms
    else:
        return ""
    return f"; without {cause} it would take {seconds(drive_ms)}"
