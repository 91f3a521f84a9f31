"""What each rider was promised: when, and where."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from tripfit_simulator.check.places import ROUNDING_M, in_space_m
from tripfit_simulator.check.records import Ride, Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.violation import Kind, Violation, seconds

# Where the map says which roads one may board on, a point goes to the nearest spot on one, and
# from there to a node at most this far along it.
ALONG_ROAD_M = 75.0


def pickups_are_on_time(run: Run) -> Iterator[Violation]:
    """Require each pick-up in [t, t + W]."""
    for ride, stops in run.rides.items():
        pickups = [stop for stop in stops if stop.kind == "pickup"]
        for row, time_ms in _told(pickups, ride, ride.pickup_ms):
            wait_ms = time_ms - ride.requested_ms
            if wait_ms < 0:
                message = f"picked up {seconds(-wait_ms)} before the requested time"
                yield row.violation(Kind.EARLY_PICKUP, message)
            elif wait_ms > ride.window_ms:
                yield row.violation(
                    Kind.LATE_PICKUP,
                    f"picked up {seconds(wait_ms)} after the requested time; "
                    f"the window is {seconds(ride.window_ms)}",
                )


def dropoffs_are_on_time(run: Run) -> Iterator[Violation]:
    """Require each drop-off by t + D + W + b."""
    for ride, pickup, dropoff in run.whole_rides():
        _, direct_ms = run.drive_ms(pickup, dropoff)
        allowed_ms = direct_ms + ride.window_ms + ride.boarding_ms
        for row, time_ms in _told([dropoff], ride, ride.dropoff_ms):
            if (took_ms := time_ms - ride.requested_ms) > allowed_ms:
                yield row.violation(
                    Kind.LATE_DROPOFF,
                    f"dropped off {seconds(took_ms)} after the requested time; the limit is "
                    f"{seconds(allowed_ms)} (direct {seconds(direct_ms)}, "
                    f"window {seconds(ride.window_ms)}, boarding {seconds(ride.boarding_ms)})",
                )


def _told(stops: list[Stop], ride: Ride, trip_ms: int | None) -> list[tuple[Stop | Ride, int]]:
    """Return the rows that give an event's time. trips.csv counts if it tells another."""
    told: list[tuple[Stop | Ride, int]] = [(stop, stop.time_ms) for stop in stops]
    if trip_ms is not None and all(stop.time_ms != trip_ms for stop in stops):
        told.append((ride, trip_ms))
    return told


def stops_are_where_asked(run: Run) -> Iterator[Violation]:
    """Require each stop to be as near the asked point as snapping would have put it."""
    visits = [(ride, stop) for ride, stops in run.rides.items() for stop in stops]
    asked_m = in_space_m([r.origin if s.kind == "pickup" else r.destination for r, s in visits])
    away_m = np.linalg.norm(in_space_m([stop.point for _, stop in visits]) - asked_m, axis=1)

    network, edges = run.network, run.network.boarding_edges
    nodes = np.union1d(network.edge_from[edges], network.edge_to[edges]) if len(edges) else ...
    boarding_points = np.column_stack([network.lat[nodes], network.lon[nodes]])
    nearest_m, _ = KDTree(in_space_m(boarding_points)).query(asked_m)
    reach_m = math.inf if run.summary.max_snap_m is None else run.summary.max_snap_m
    along_m = ALONG_ROAD_M if len(edges) else 0
    allowed_m = np.where(nearest_m == 0, 0, np.minimum(nearest_m, reach_m) + along_m) + ROUNDING_M

    for i in np.flatnonzero(away_m > allowed_m):
        _, stop = visits[i]
        yield stop.violation(
            Kind.WRONG_PLACE,
            f"the {stop.kind} is {away_m[i]:.1f} m from the point asked for; "
            f"the limit there is {allowed_m[i]:.1f} m",
        )
