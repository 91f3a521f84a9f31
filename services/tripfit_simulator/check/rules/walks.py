"""What a rider may be asked to walk, and where they may be met."""

import math
from collections.abc import Iterator

from scipy.spatial import KDTree

from tripfit_simulator.check.footways import WalkMeter
from tripfit_simulator.check.places import ROUNDING_M, in_space_m, snapping_reach_m
from tripfit_simulator.check.records import Ride, Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds

_MS_PER_M = 1000 / 1.25


def walks_can_be_made(run: Run) -> Iterator[Violation]:
    """Require each walk to keep its limit, to be told truly, and to end before its pick-up."""
    for ride, stop, least_ms in _measured(run):
        told_ms = ride.walks_ms[stop.kind == "dropoff"]
        walk_ms, limit = max(least_ms, told_ms), seconds(ride.walk_limit_ms)
        if least_ms == math.inf:
            yield stop.violation(Kind.LONG_WALK, "no footway leads here from the point asked for")
            continue
        if walk_ms > ride.walk_limit_ms:
            message = f"the walk takes at least {seconds(walk_ms)}; the limit is {limit}"
            yield stop.violation(Kind.LONG_WALK, message)
        elif least_ms > told_ms:
            message = (
                f"{stop.kind}_walk_s is {told_ms // 1000}; it takes {seconds(least_ms)} or more"
            )
            yield ride.violation(Kind.LONG_WALK, message)
        short_ms = max(ride.requested_ms, ride.known_ms) + walk_ms - stop.time_ms
        if stop.kind == "pickup" and walk_ms and short_ms > 0:
            message = f"picked up {seconds(short_ms)} before the rider could have walked here"
            yield stop.violation(Kind.UNREACHABLE_PICKUP, message)


def _measured(run: Run) -> Iterator[tuple[Ride, Stop, float]]:
    """Yield each stop that a rider walks to or from, and the least that this takes."""
    walks = [
        (ride, stop, door)
        for ride, doors in run.doors.items()
        for stop in run.own_stops(ride)
        if run.nodes[stop] and run.nodes[door := doors[stop.kind == "dropoff"]]
    ]
    if not (walks and run.network.footways):
        return
    meter = WalkMeter(run.network.footways, run.summary.max_snap_m or math.inf)
    ends = [(ride.asked_for(it), run.nodes[door][0], run.nodes[it][0]) for ride, it, door in walks]
    for (ride, stop, _), (_, door_node, node), walk_m in zip(
        walks, ends, meter.least_m(ends), strict=True
    ):
        yield ride, stop, 0 if node == door_node else max(walk_m - ROUNDING_M, 0) * _MS_PER_M


def named_stops_are_used(run: Run) -> Iterator[Violation]:
    """Require those who must go by named stops to board and alight at one."""
    stops = [it for ride in run.rides if ride.needs_stop for it in run.own_stops(ride)]
    if not stops:
        return
    named_m = in_space_m(run.named_stops)
    reach_m = snapping_reach_m(run.network, named_m, run.summary.max_snap_m)
    near = KDTree(in_space_m([it.point for it in stops])).query_ball_point(named_m, reach_m)
    at_one = {k for found in near for k in found}
    for k, stop in enumerate(stops):
        if k not in at_one:
            yield stop.violation(Kind.WRONG_PLACE, f"the {stop.kind} is at no named stop")
