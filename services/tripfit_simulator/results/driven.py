"""What the vehicles did, as columns, joined to the trips and the roads."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.messages import Visit
from tripfit.schedules.stops import KIND_NAMES, StopKind
from tripfit_routing.router import Router
from tripfit_simulator.results.direct import Direct
from tripfit_simulator.results.legs import Leg, Legs, quickest_legs, recorded_legs
from tripfit_simulator.trips import Trips

NO_TRIP = -1
_KINDS = (*KIND_NAMES, "breakdown", "stranded", "no_show")
_STRANDED = _KINDS.index("stranded")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Driven:
    """The rows of stops.csv, vehicle by vehicle, and where each trip is found among them."""

    names: list[str]  # By vehicle.

    # By row.
    vehicle: Int64s
    kind: Int64s
    trip: Int64s  # A row of the trips, or NO_TRIP.
    node: Int64s  # Of the index.
    time_ms: Int64s
    legs: Legs  # Driven to get there.

    # By trip.
    served: Bools
    on_map: Bools  # Both ends are near enough to a road.
    direct_ms: Int64s  # 0 for a trip that is off the map.
    direct_m: Floats
    walks_ms: Int64s  # To the pick-up, and from the drop-off.

    # By served trip. After a breakdown, the two are rows of different vehicles.
    pickup_row: Int64s
    dropoff_row: Int64s

    @property
    def done_ms(self) -> Int64s:
        """For each served trip, its pick-up and its arrival at the place that was asked for."""
        arrived_ms = self.time_ms[self.dropoff_row] + self.walks_ms[self.served, 1]
        return np.column_stack([self.time_ms[self.pickup_row], arrived_ms])

    def vehicle_ids(self, rows: Int64s) -> list[str]:
        """Return the vehicle of each of these rows."""
        return [self.names[vehicle] for vehicle in self.vehicle[rows].tolist()]

    def rows_by_vehicle(self) -> dict[str, slice]:
        """Return the rows of each vehicle that has any."""
        edges = np.searchsorted(self.vehicle, np.arange(len(self.names) + 1)).tolist()
        return dict(zip(self.names, map(slice, edges, edges[1:]), strict=True))

    def kind_names(self) -> list[str]:
        """Return the kind of each row, in words."""
        return [_KINDS[kind] for kind in self.kind.tolist()]

    def spells(self) -> tuple[Int64s, Int64s]:
        """Return the rows at which a party got on, and those at which it got off again."""
        left = (self.kind == StopKind.DROPOFF) | (self.kind == _STRANDED)
        return _rows_by_trip(self.trip, self.kind == StopKind.PICKUP), _rows_by_trip(
            self.trip, left
        )

    def on_board(self, party: Int64s) -> Int64s:
        """Return the load on leaving each row, given each trip's share of it."""
        change, (on, off) = np.zeros(len(self.kind), dtype=np.int64), self.spells()
        change[on], change[off] = party[self.trip[on]], -party[self.trip[off]]
        return np.cumsum(change)  # Every vehicle ends empty, so one sum runs through them all.


def as_driven(
    trips: Trips,
    visits: list[Visit],
    router: Router,
    direct: Direct,
    legs: list[Leg] | None = None,
) -> Driven:
    """Arrange the visits of a finished run. Without `legs`, each was by the quickest route."""

    def column(values: Iterable[int]) -> Int64s:
        return np.fromiter(values, dtype=np.int64, count=len(visits))

    numbers: dict[str, int] = {}
    vehicle = column(numbers.setdefault(visit.vehicle_id, len(numbers)) for visit in visits)
    order = np.argsort(vehicle, kind="stable")
    rows = {request_id: row for row, request_id in enumerate(trips.request_id)}
    trip = column(rows.get(visit.request_id or "", NO_TRIP) for visit in visits)[order]
    kind = column(_KINDS.index(visit.kind) for visit in visits)[order]
    node = column(visit.node for visit in visits)[order]
    dropoff_row = _rows_by_trip(trip, kind == StopKind.DROPOFF)
    served = np.zeros(len(trips), dtype=np.bool_)
    served[trip[dropoff_row]] = True
    pickups = np.flatnonzero((kind == StopKind.PICKUP) & np.isin(trip, trip[dropoff_row]))
    pickups = pickups[np.argsort(order[pickups])]  # As they happened: a fetch comes second.
    pickup_row = pickups[np.unique(trip[pickups], return_index=True)[1]]
    time_ms = column(visit.time_ms for visit in visits)[order]
    return Driven(
        names=list(numbers),
        vehicle=vehicle[order],
        kind=kind,
        trip=trip,
        node=node,
        time_ms=time_ms,
        legs=quickest_legs(router.snapshot.roads, node, kind, time_ms)
        if legs is None
        else recorded_legs([legs[row] for row in order.tolist()]),
        served=served,
        on_map=direct.on_map,
        direct_ms=direct.time_ms,
        direct_m=direct.length_m,
        walks_ms=direct.walks_ms,
        pickup_row=pickup_row,
        dropoff_row=dropoff_row,
    )


def _rows_by_trip(trip: Int64s, wanted: Bools) -> Int64s:
    rows = np.flatnonzero(wanted)
    return rows[np.argsort(trip[rows], kind="stable")]
