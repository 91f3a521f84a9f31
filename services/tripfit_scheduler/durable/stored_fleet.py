"""Fleet state to and from its stored form."""

import numpy as np
from msgspec.structs import astuple, replace

from tripfit.arrays import Rows
from tripfit.geo import to_xyz_m
from tripfit.roads.index import hub_arrays
from tripfit.roads.snapshot import Snapshot
from tripfit.schedules.stops import as_rows
from tripfit.store.batches import StoredArea
from tripfit.store.vehicles import StoredStop, StoredVehicle
from tripfit_scheduler.editing import relink
from tripfit_scheduler.state import FleetState, Vehicle


def as_stored(
    state: FleetState, number: int, snapshot: Snapshot, area: str, version: int
) -> StoredVehicle:
    """Return a vehicle as it is now."""
    vehicle = state.vehicles[number]
    stops = [
        StoredStop(
            *astuple(stop),
            lat=snapshot.lat.item(stop.node),
            lon=snapshot.lon.item(stop.node),
            request_id=state.request_ids.get(stop.booking),
        )
        for stop in state.fleet.stops(number)
    ]
    stops[0].request_id = None  # That stop is past.
    home = vehicle.home_node
    return StoredVehicle(
        vehicle_id=vehicle.vehicle_id,
        area=area,
        number=number,
        version=version,
        capacity=vehicle.seats,
        wheelchair_places=vehicle.wheelchair_places,
        retired=vehicle.retired,
        shift_start_ms=vehicle.shift_start_ms,
        shift_end_ms=vehicle.shift_end_ms,
        home=None if home is None else (home, snapshot.lat.item(home), snapshot.lon.item(home)),
        seen_ms=vehicle.seen_ms,
        delayed_ms=vehicle.delayed_ms,
        arrived=vehicle.arrived,
        stops=stops,
    )


def restore(state: FleetState, stored: StoredArea, snapshot: Snapshot) -> None:
    """Fill an empty state. A vehicle is stored after every stop, so none is served twice."""
    state.skip_to(stored.progress.version)
    for each in stored.vehicles:
        rows = as_rows(each.stops)
        vehicle = Vehicle(
            vehicle_id=each.vehicle_id,
            seats=each.capacity,
            wheelchair_places=each.wheelchair_places,
            retired=each.retired,
            shift_start_ms=each.shift_start_ms,
            shift_end_ms=each.shift_end_ms,
            home_node=each.home[0] if each.home else None,
            seen_ms=each.seen_ms,
            delayed_ms=each.delayed_ms,
            arrived=each.arrived,
        )
        if stored.progress.snapshot != snapshot.name:
            rows = _on_new_map(each.stops, snapshot)
            home_node = _nearest_node(snapshot, *each.home[1:]) if each.home else None
            vehicle = vehicle._replace(home_node=home_node, arrived=None)
        riders = {it.booking: it.request_id for it in each.stops if it.request_id}
        state.restore(vehicle, rows, riders)


def _on_new_map(stops: list[StoredStop], snapshot: Snapshot) -> Rows:
    """Put each stop on the nearest node of a new map, and drive by that map's times."""
    rows = as_rows(replace(it, node=_nearest_node(snapshot, it.lat, it.lon)) for it in stops)
    if len(stops) > 1:
        relink(snapshot.roads, rows, stops[1].sets_off_ms, hub_arrays(snapshot.roads, 1)[0])
    return rows


def _nearest_node(snapshot: Snapshot, lat: float, lon: float) -> int:
    # The index's places are shifted by a constant, which any one node tells.
    xyz_m = snapshot.roads.xyz_m
    shift_m = to_xyz_m(snapshot.lat[0], snapshot.lon[0]) - xyz_m[0]
    apart_m = xyz_m - (to_xyz_m(lat, lon) - shift_m)
    return int(np.einsum("ij,ij->i", apart_m, apart_m).argmin())
