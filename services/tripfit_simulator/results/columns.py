"""The columns of a run's CSV files. docs/simulating.md defines each."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.times import LONG_AGO_MS, NEVER_MS
from tripfit_simulator.results.data import Results
from tripfit_simulator.trips import Trips

Columns: TypeAlias = dict[str, Any]


def trip_columns(run: Results) -> Columns:
    """Return trips.csv."""
    trips, driven, outcomes = run.trips, run.driven, run.outcomes
    served, reasons = driven.served, run.history.reasons
    pickup_ms, dropoff_ms = driven.time_ms[driven.pickup_row], driven.time_ms[driven.dropoff_row]
    return {
        "request_id": trips.request_id,
        "status": outcomes.status,
        "reason": [reasons.get(request_id, "") for request_id in trips.request_id],
        "vehicle_id": _only(served, driven.vehicle_ids(driven.dropoff_row)),
        "pickup_time": _only(served, trips.format_times(pickup_ms)),
        "dropoff_time": _only(served, trips.format_times(dropoff_ms)),
        "requested_time": trips.format_times(trips.pickup_ms),
        "booked_at": times_if_set(trips, np.where(trips.has_booked_at, trips.booked_ms, NEVER_MS)),
        "pickup_lat": trips.pickup_lat,
        "pickup_lon": trips.pickup_lon,
        "dropoff_lat": trips.dropoff_lat,
        "dropoff_lon": trips.dropoff_lon,
        "passengers": trips.passengers,
        "wheelchairs": trips.wheelchairs,
        "pickup_by": times_if_set(trips, outcomes.pickup_by_ms),
        "dropoff_by": times_if_set(trips, outcomes.dropoff_by_ms),
        "promise_kept": np.select([outcomes.kept, outcomes.owed], ["true", "false"], ""),
        **_first_estimates(run),
        **_rarer_columns(run),
        **_walk_columns(run),
    }


def _first_estimates(run: Results) -> Columns:
    if not run.setup.traffic:
        return {}
    pickup, dropoff = (times_if_set(run.trips, ms) for ms in run.outcomes.estimates_ms.T)
    return {"pickup_estimate": pickup, "dropoff_estimate": dropoff}


def _rarer_columns(run: Results) -> Columns:
    trips, displaced = run.trips, run.history.displaced
    times = {"arrive_by": trips.arrive_ms, "cancelled_at": trips.cancelled_ms}
    columns: Columns = {
        k: times_if_set(trips, ms) for k, ms in times.items() if (ms < NEVER_MS).any()
    }
    columns |= trips.limits_given()
    if displaced:
        columns["broken_vehicle_id"] = [displaced.get(name, "") for name in trips.request_id]
    if run.history.held_up_by and any(names := _delayed_vehicle_ids(run)):
        columns["delayed_vehicle_ids"] = names
    return columns


def _walk_columns(run: Results) -> Columns:
    """Leave them blank for a ride from door to door."""
    trips, router = run.trips, run.setup.router
    columns: Columns = {}
    if not run.setup.settings.has_walks:
        return columns
    told = [run.history.walks.get(name) for name in trips.request_id]
    for side, end in enumerate(("pickup", "dropoff")):
        walks = [it and it[side] for it in told]
        columns[f"{end}_walk_s"] = [it and it.walk_s for it in walks]
        if router.stops:
            stops = (it and router.stop_at.get(router.snap(it.lat, it.lon)) for it in walks)
            columns[f"{end}_stop_name"] = [it.name if it else "" for it in stops]
        asked = zip(walks, getattr(trips, f"{end}_lat"), getattr(trips, f"{end}_lon"), strict=True)
        columns[f"{end}_door_node"] = [it and router.snap(lat, lon) for it, lat, lon in asked]
    return columns


def _delayed_vehicle_ids(run: Results) -> list[str]:
    """Name the vehicles that made a rider late and then handed them on. No id has a slash."""
    is_late, held_up_by = (run.driven.served & ~run.outcomes.kept).tolist(), run.history.held_up_by
    return [
        "/".join(sorted(set(held_up_by.get(name, ())))) if late else ""
        for name, late in zip(run.trips.request_id, is_late, strict=True)
    ]


def stop_columns(run: Results) -> Columns:
    """Return stops.csv."""
    driven, places, ids = run.driven, run.setup.router.snapshot, run.trips.request_id
    return {
        "vehicle_id": driven.vehicle_ids(np.arange(len(driven.node))),
        "time": run.trips.format_times(driven.time_ms),
        "kind": driven.kind_names(),
        "request_id": [ids[trip] if trip >= 0 else "" for trip in driven.trip.tolist()],
        "lat": places.lat[driven.node],
        "lon": places.lon[driven.node],
        "node": places.roads.map_node[driven.node],
    }


def named_stop_columns(run: Results) -> Columns | None:
    """Return named_stops.csv, if there are any."""
    if not (stops := run.setup.router.stops):
        return None
    return {key: [getattr(it, key) for it in stops] for key in ("name", "lat", "lon")}


def event_columns(run: Results) -> Columns | None:
    """Return trouble.csv, if anything was reported."""
    if not (events := run.history.events):
        return None
    return {
        "time": run.trips.format_times(np.array([it.time_ms for it in events])),
        "vehicle_id": [it.vehicle_id for it in events],
        "kind": ["breakdown" if it.delay_s is None else "delay" for it in events],
        "delay_s": [it.delay_s for it in events],
    }


def times_if_set(trips: Trips, times_ms: Int64s) -> np.ndarray:
    """Write times, with a blank for "long ago" and "never"."""
    given = (times_ms > LONG_AGO_MS) & (times_ms < NEVER_MS)
    return _only(given, trips.format_times(times_ms[given]))


def _only(rows: Bools, values: Sequence[str]) -> np.ndarray:
    column = np.full(len(rows), "", dtype=object)
    column[rows] = values
    return column
