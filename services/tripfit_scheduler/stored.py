"""Fleet state to and from its stored form."""

import numpy as np

from tripfit.arrays import Records
from tripfit.geo import to_xyz_m
from tripfit.index import drive_ms, hub_arrays
from tripfit.schedule import replan
from tripfit.snapshot import Snapshot
from tripfit.store.batches import StoredArea
from tripfit.store.vehicles import StoredVehicle
from tripfit.wire import stops_as_dicts, stops_from_dicts
from tripfit_scheduler.state import FleetState, Vehicle


def as_stored(
    state: FleetState, number: int, snapshot: Snapshot, area: str, version: int
) -> StoredVehicle:
    """Return a vehicle as it is now."""
    vehicle, rows = state.vehicles[number], stops_as_dicts(state.fleet.rows(number))
    for row in rows:
        row["lat"], row["lon"] = snapshot.lat.item(row["node"]), snapshot.lon.item(row["node"])
        row["request_id"] = state.request_ids.get(row["booking"])
    rows[0]["request_id"] = None  # That stop is past.
    return StoredVehicle(
        vehicle_id=vehicle.vehicle_id,
        area=area,
        number=number,
        version=version,
        capacity=vehicle.seats,
        wheelchair_places=vehicle.wheelchair_places,
        retired=vehicle.retired,
        rows=rows,
    )


def restore(state: FleetState, stored: StoredArea, snapshot: Snapshot) -> None:
    """Fill an empty state. A vehicle is stored after every stop, so none is served twice."""
    state.version = stored.progress.version
    for each in stored.vehicles:
        rows = stops_from_dicts(each.rows)
        if stored.progress.snapshot != snapshot.name:
            _move_to_map(rows, each, snapshot)
        vehicle = Vehicle(each.vehicle_id, each.capacity, each.wheelchair_places, each.retired)
        state.restore(vehicle, rows, state.version)
        state.request_ids |= {
            it["booking"]: it["request_id"] for it in each.rows if it["request_id"]
        }


def _move_to_map(rows: Records, stored: StoredVehicle, snapshot: Snapshot) -> None:
    """Put each stop on the nearest node of a new map, and drive by that map's times."""
    roads = snapshot.roads
    # The index's places are shifted by a constant, which any one node tells.
    shift_m = to_xyz_m(snapshot.lat[0], snapshot.lon[0]) - roads.xyz_m[0]
    for k, row in enumerate(stored.rows):
        apart_m = roads.xyz_m - (to_xyz_m(row["lat"], row["lon"]) - shift_m)
        rows["node"][k] = np.einsum("ij,ij->i", apart_m, apart_m).argmin()
    if len(rows) > 1:
        sets_off_ms, hubs = int(rows["time_ms"][1] - rows["leg_ms"][1]), hub_arrays(roads, 1)[0]
        for k in range(1, len(rows)):
            rows["leg_ms"][k] = drive_ms(
                roads, rows["node"].item(k - 1), rows["node"].item(k), hubs
            )
        replan(rows, sets_off_ms)
