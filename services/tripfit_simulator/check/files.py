"""Reads trips.csv and stops.csv."""

from pathlib import Path
from sys import intern

from tripfit_simulator.check.records import Point, Rejection, Ride, Stop
from tripfit_simulator.check.rows import Row, TimeReader, read_rows, whole_number
from tripfit_simulator.check.summary import Summary, run_file

_KINDS = (
    "start",
    "pickup",
    "dropoff",
    "turn",
    "end",
    "shift_start",
    "break",
    "no_show",
    "breakdown",
    "stranded",
)
_STATES = ("served", "rejected", "cancelled", "no_show", "failed")
_NO_LIMIT_MS = 2**60
_STOP_COLUMNS = ("vehicle_id", "time", "kind", "request_id", "lat", "lon")
_TRIP_COLUMNS = (
    *("request_id", "status", "reason", "vehicle_id", "pickup_time", "dropoff_time"),
    *("requested_time", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"),
)


def read_stops_and_trips(
    folder: Path, summary: Summary, times: TimeReader
) -> tuple[list[Stop], list[Ride | Rejection]]:
    """Return the rows of both files, in the files' order."""
    trip_rows = read_rows(run_file(folder, "trips.csv"), _TRIP_COLUMNS)
    stop_rows = read_rows(run_file(folder, "stops.csv"), _STOP_COLUMNS)
    trips = [_trip(row, times, summary) for row in trip_rows]
    return [_stop(row, times) for row in stop_rows], trips


def _stop(row: Row, times: TimeReader) -> Stop:
    return Stop(
        line=row.line,
        vehicle_id=intern(row.name("vehicle_id")),
        time_ms=times.required(row, "time"),
        kind=intern(row.choice("kind", _KINDS)),
        request_id=row.text("request_id"),
        point=row.point(),
        node=whole_number(row.text("node")),
    )


def _trip(row: Row, times: TimeReader, summary: Summary) -> Ride | Rejection:
    accepted = row.choice("status", _STATES) != "rejected"
    return _ride(row, times, summary) if accepted else _rejection(row, times, summary)


def _ride(row: Row, times: TimeReader, summary: Summary) -> Ride:
    wheelchairs = row.count("wheelchairs", default=0)
    boarding_s = summary.boarding_s
    if wheelchairs and summary.wheelchair_boarding_s is not None:
        boarding_s = max(boarding_s, summary.wheelchair_boarding_s)
    window_ms = row.duration_ms("window_s", round(summary.window_s * 1000))
    walk_limit_ms, needs_stop = _walk_terms(row, summary, wheelchairs)
    doors = row.count("pickup_door_node", -1), row.count("dropoff_door_node", -1)
    return Ride(
        status=intern(row.text("status")),
        line=row.line,
        request_id=row.name("request_id"),
        vehicle_id=intern(row.text("vehicle_id")),
        pickup_ms=times.optional(row, "pickup_time"),
        dropoff_ms=times.optional(row, "dropoff_time"),
        requested_ms=times.required(row, "requested_time"),
        known_ms=times.required(row, _known_column(row, summary)),
        window_ms=window_ms,
        dropoff_window_ms=row.duration_ms("dropoff_window_s", window_ms),
        max_ride_ms=row.duration_ms("max_ride_s", _NO_LIMIT_MS),
        arrive_by_ms=times.optional(row, "arrive_by"),
        boarding_ms=round(boarding_s * 1000),
        origin=row.point("pickup_"),
        destination=row.point("dropoff_"),
        passengers=row.count("passengers", default=1),
        wheelchairs=wheelchairs,
        pickup_by_ms=times.optional(row, "pickup_by"),
        dropoff_by_ms=times.optional(row, "dropoff_by"),
        promise_kept=intern(row.text("promise_kept")),
        pickup_estimate_ms=times.optional(row, "pickup_estimate"),
        dropoff_estimate_ms=times.optional(row, "dropoff_estimate"),
        broken_vehicle_id=row.text("broken_vehicle_id"),
        delayed_vehicle_ids=tuple(filter(None, row.text("delayed_vehicle_ids").split("/"))),
        walk_limit_ms=walk_limit_ms,
        needs_stop=needs_stop,
        walks_ms=(row.duration_ms("pickup_walk_s", 0), row.duration_ms("dropoff_walk_s", 0)),
        door_nodes=doors if summary.has_walks and min(doors) >= 0 else None,
    )


def _walk_terms(row: Row, summary: Summary, wheelchairs: int) -> tuple[int, bool]:
    asks_for_stops = row.text("stops_only") in {"1", "1.0"}
    if wheelchairs and not (asks_for_stops or row.duration_ms("walk_s", 0)):
        return 0, False
    all_go_by_stops = summary.stops is not None and not summary.stops_on_request
    return row.duration_ms(
        "walk_s", round(summary.walk_s * 1000)
    ), asks_for_stops or all_go_by_stops


def read_named_stops(folder: Path, summary: Summary) -> list[Point]:
    """Return the places in named_stops.csv, if the run had any."""
    if summary.stops is None:
        return []
    return [row.point() for row in read_rows(run_file(folder, "named_stops.csv"), ("lat", "lon"))]


def _rejection(row: Row, times: TimeReader, summary: Summary) -> Rejection:
    return Rejection(
        line=row.line,
        request_id=row.name("request_id"),
        vehicle_id=row.text("vehicle_id"),
        pickup_ms=times.optional(row, "pickup_time"),
        dropoff_ms=times.optional(row, "dropoff_time"),
        reason=row.text("reason"),
        known_ms=times.optional(row, _known_column(row, summary)),
    )


def _known_column(row: Row, summary: Summary) -> str:
    return "booked_at" if summary.booking == "live" and row.text("booked_at") else "requested_time"
