"""Finds what is new in a vehicle's plan, so that a change costs no more in a long schedule."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from msgspec import Raw
from msgspec.structs import replace

from tripfit.arrays import Rows
from tripfit.messages.record import Record, as_record
from tripfit.messages.wire import encode
from tripfit.roads.snapshot import Snapshot
from tripfit.schedules.paging import (
    NEAR_ROWS,
    Pages,
    changed_pages,
    pages_of,
    rows_of_riders,
    rows_on,
)
from tripfit.schedules.stops import Stop, as_stops
from tripfit.store.vehicles import StoredPage, StoredStop, StoredVehicle
from tripfit_scheduler.durable.stop_names import StopNames
from tripfit_scheduler.durable.stored_fleet import as_stored, stored_stops
from tripfit_scheduler.state import FleetState, Vehicle

_UNKNOWN = b"?"  # Stands for a page that has to be stored again.


class Change(NamedTuple):
    """What is to be stored of a vehicle, and the same as rows for the sorter."""

    vehicle: StoredVehicle
    pages: list[StoredPage]
    near_rows: Rows
    page_rows: dict[int, np.ndarray]


@dataclass(slots=True)
class _Plan:
    """A vehicle as it was last read."""

    vehicle: Vehicle | None = None
    near: list[Stop] = field(default_factory=list)
    later: bytes = b""
    pages: Pages = field(default_factory=dict)
    listed: dict[int, Raw] = field(default_factory=dict)  # Each page as part of a stop list.


class Plans:
    """Reads vehicles, and keeps their changes until they are taken."""

    def __init__(self, state: FleetState, snapshot: Snapshot, names: StopNames, area: str) -> None:
        self._state, self._snapshot, self._names, self._area = state, snapshot, names, area
        self._plans: dict[int, _Plan] = {}
        self._changes: dict[int, tuple[StoredVehicle, Rows, dict[int, list[StoredStop]]]] = {}

    def resume(self, stored: list[StoredVehicle], *, same_map: bool) -> None:
        """Learn which pages are stored. On another map, each will count as changed."""
        for vehicle in (it for it in stored if it.paged):
            plan = self._plans[vehicle.number] = _Plan(pages=vehicle.stored_pages())
            if same_map:
                self._list(plan, plan.pages)
            else:
                plan.pages = dict.fromkeys(plan.pages, _UNKNOWN)

    def forget(self, number: int) -> None:
        """Have a vehicle count as changed, though its near stops may look the same."""
        if number in self._plans:
            self._plans[number].near = []

    def forget_rider(self, number: int, request_id: str) -> None:
        """Do that, and have the pages with a rider's stops count as changed too."""
        self.forget(number)
        plan, rider = self._plans.get(number, _Plan()), self._state.request_ids.get
        for page, rows in plan.pages.items():
            if rows != _UNKNOWN and request_id in (
                rider(it.booking) for it in as_stops(rows_on(rows))
            ):
                plan.pages[page], plan.later = _UNKNOWN, b""

    def read(self, number: int) -> tuple[StoredVehicle, list[StoredStop]] | None:
        """Return a vehicle, with the stops of the riders for whom something may have changed.

        If all that is new is where and when it was seen, return None.
        """
        plan, rows = self._plans.setdefault(number, _Plan()), self._state.fleet.rows(number)
        vehicle = self._state.vehicles[number]._replace(seen_ms=0, place=None)
        near, later = as_stops(rows[:NEAR_ROWS]), rows[NEAR_ROWS:].tobytes()
        if _idled(plan.near, near) and (vehicle, later) == (plan.vehicle, plan.later):
            return None
        stored = as_stored(self._state, number, self._snapshot, self._names, self._area, near)
        changed = _turn_pages(plan, rows[NEAR_ROWS:], later) if later or plan.pages else {}
        unsaved = self._changes[number][2] if number in self._changes else {}
        self._changes[number] = (
            stored,
            rows_on(rows[:NEAR_ROWS].tobytes()),
            unsaved | self._list(plan, changed),
        )
        concerned = stored.stops
        if later:
            if plan.vehicle and _bears_alike_on_riders(plan.vehicle, vehicle):
                rows = rows_of_riders(rows, rows_on(rows[1:NEAR_ROWS].tobytes(), *changed.values()))
            concerned = self._stored(rows[1:])
        plan.vehicle, plan.near = vehicle, near
        return stored, concerned

    def take_changes(self, version: int) -> list[Change]:
        """Return what has been read since the last call, by vehicle."""
        changes, self._changes = sorted(self._changes.items()), {}
        return [
            Change(
                replace(vehicle, version=version),
                [StoredPage(number, *page) for page in pages.items()],
                near_rows,
                {page: rows_on(self._plans[number].pages.get(page, b"")) for page in pages},
            )
            for number, (vehicle, near_rows, pages) in changes
        ]

    def stop_list(self, vehicle: StoredVehicle) -> Record:
        """Return the notice of all the stops of a vehicle that has just been read."""
        plan, near = self._plans[vehicle.number], vehicle.stop_list()
        stops: list[Any] = [*near.stops, *map(plan.listed.get, plan.pages)]
        return as_record(replace(near, stops=stops, more=0), vehicle.vehicle_id)

    def _list(self, plan: _Plan, pages: Pages) -> dict[int, list[StoredStop]]:
        found = {}
        for page, rows in pages.items():
            stops = found[page] = self._stored(rows_on(rows))
            if stops:
                plan.listed[page] = Raw(encode([stop.planned() for stop in stops])[1:-1])
            else:
                plan.listed.pop(page, None)
        return found

    def _stored(self, rows: Rows) -> list[StoredStop]:
        return stored_stops(self._state, self._snapshot, self._names, as_stops(rows))


def _turn_pages(plan: _Plan, rows: Rows, later: bytes) -> Pages:
    """Take in the later rows, and return the pages that have changed."""
    if later and later == plan.later:
        return {}
    before, plan.pages, plan.later = plan.pages, pages_of(rows), later
    return changed_pages(before, plan.pages)


def _idled(old: list[Stop], new: list[Stop]) -> bool:
    """Tell whether two schedules differ at most in that the vehicle has stood for longer."""
    if len(old) != len(new) or old[0].time_ms > new[0].time_ms:
        return False
    return old == [replace(new[0], time_ms=old[0].time_ms), *new[1:]]


def _bears_alike_on_riders(old: Vehicle, new: Vehicle) -> bool:
    return not (old.silent or new.silent) and old.shift_end_ms == new.shift_end_ms
