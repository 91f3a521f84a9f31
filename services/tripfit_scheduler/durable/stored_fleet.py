"""Fleet state to and from its stored form."""

from collections.abc import Iterable

from msgspec.structs import astuple

from tripfit.roads.snapshot import Snapshot
from tripfit.roads.traffic import Traffic, sets_off_at_ms
from tripfit.schedules.stops import Stop, as_rows, as_stops
from tripfit.store.batches import StoredArea
from tripfit.store.vehicles import StoredStop, StoredVehicle
from tripfit_scheduler.durable.new_map import NewMap
from tripfit_scheduler.durable.stop_names import StopNames
from tripfit_scheduler.state import FleetState, Vehicle


def as_stored(
    state: FleetState,
    number: int,
    snapshot: Snapshot,
    names: StopNames,
    area: str,
    near: list[Stop],
) -> StoredVehicle:
    """Return a vehicle with its near stops. Its version is for the batch to give."""
    vehicle, later = state.vehicles[number], len(state.fleet.rows(number)) - len(near)
    stops = stored_stops(state, snapshot, names, near)
    stops[0].request_id = stops[0].name = stops[0].rider_ref = None  # That stop is past.

    def placed(node: int | None) -> tuple[int, float, float] | None:
        return None if node is None else (node, snapshot.lat.item(node), snapshot.lon.item(node))

    return StoredVehicle(
        vehicle_id=vehicle.vehicle_id,
        area=area,
        number=number,
        version=0,
        capacity=vehicle.seats,
        wheelchair_places=vehicle.wheelchair_places,
        retired=vehicle.retired,
        shift_start_ms=vehicle.shift_start_ms,
        shift_end_ms=vehicle.shift_end_ms,
        home=placed(vehicle.home_node),
        seen_ms=vehicle.seen_ms,
        delayed_ms=vehicle.delayed_ms,
        arrived=vehicle.arrived,
        stops=stops,
        confirm_stops=vehicle.confirm_stops,
        silent=vehicle.silent,
        place=vehicle.place,
        unplaced=stored_stops(state, snapshot, names, vehicle.unplaced),
        paged=later,
        more=later,
        roster=vehicle.roster,
        base=placed(vehicle.base_node),
    )


def stored_stops(
    state: FleetState, snapshot: Snapshot, names: StopNames, stops: Iterable[Stop]
) -> list[StoredStop]:
    """Return stops with their places and riders."""
    return [
        StoredStop(
            *astuple(stop),
            lat=snapshot.lat.item(stop.node),
            lon=snapshot.lon.item(stop.node),
            request_id=(request_id := state.request_ids.get(stop.booking)),
            slowed_ms=_slowed_ms(state.roads.traffic, stop),
            name=names.of(stop, request_id),
            rider_ref=names.rider_ref(request_id),
        )
        for stop in stops
    ]


def _slowed_ms(traffic: Traffic, stop: Stop) -> int:
    if not len(traffic.week_start):
        return 0
    return stop.time_ms - stop.leg_ms - sets_off_at_ms(traffic, stop.time_ms, stop.leg_ms)


def restore(state: FleetState, stored: StoredArea, snapshot: Snapshot, now_ms: int) -> None:
    """Fill an empty state. A vehicle is stored after every stop, so none is served twice."""
    state.skip_to(stored.progress.version)
    new_map = NewMap(snapshot) if stored.progress.snapshot != snapshot.name else None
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
            confirm_stops=each.confirm_stops,
            silent=each.silent,
            place=each.place,
            unplaced=tuple(as_stops(as_rows(each.unplaced))),
            roster=each.roster,
            base_node=each.base[0] if each.base else None,
        )
        if new_map:
            rows = new_map.schedule(each.stops, now_ms)
            home_node = new_map.node(*each.home[1:]) if each.home else None
            base_node = new_map.node(*each.base[1:]) if each.base else None
            roster = each.roster and each.roster.on_map(new_map.node)
            vehicle = vehicle._replace(
                home_node=home_node, base_node=base_node, roster=roster, arrived=None
            )
            for stop, was in zip(vehicle.unplaced, each.unplaced, strict=True):
                stop.node = new_map.node(was.lat, was.lon)
        riders = {it.booking: it.request_id for it in each.stops + each.unplaced if it.request_id}
        state.restore(vehicle, rows, riders)
