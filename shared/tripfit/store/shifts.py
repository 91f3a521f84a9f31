"""The shifts of a fleet over some time, with their breaks as planned."""

from typing import NamedTuple

from sqlalchemy import Connection, select

from tripfit.messages import Point
from tripfit.messages.wire import decode
from tripfit.rosters.shifts import Shift
from tripfit.schedules.duties import opens_ms
from tripfit.schedules.paging import NEAR_ROWS, page_at
from tripfit.store import vehicles
from tripfit.store.schema import pages
from tripfit.store.vehicles import StoredStop, StoredVehicle
from tripfit.times import DAY_MS


class Shifts(NamedTuple):
    """One vehicle's."""

    vehicle: StoredVehicle
    shifts: list[Shift]
    planned_ms: dict[int, int]  # Of the breaks to come, by when their windows open.


def between(connection: Connection, slot: int, from_ms: int, until_ms: int) -> list[Shifts]:
    """Return each vehicle's shifts that reach into a span of time. Only its pages are read."""
    fleet = vehicles.of_area(connection, slot, NEAR_ROWS - 1)
    stops = {it.number: it.stops[1:] for it in fleet}
    around = pages.c.page.between(page_at(from_ms - DAY_MS), page_at(until_ms + DAY_MS))
    query = select(pages.c.number, pages.c.stops).where(pages.c.slot == slot, around)
    if any(it.roster for it in fleet):
        for number, text in connection.execute(query):
            stops.get(number, []).extend(decode(text, list[StoredStop]))
    return [
        Shifts(
            vehicle,
            _shifts(vehicle, from_ms, until_ms),
            {opens_ms(it.booking): it.time_ms for it in stops[vehicle.number] if it.is_break},
        )
        for vehicle in fleet
    ]


def _shifts(vehicle: StoredVehicle, from_ms: int, until_ms: int) -> list[Shift]:
    if roster := vehicle.roster:
        found = roster.between(from_ms, until_ms)
        return [it for it in found if not vehicle.retired or it.start_ms < roster.laid_until_ms]
    start_ms, end_ms = vehicle.shift_ms
    if vehicle.activity == "retired" or end_ms <= from_ms or start_ms >= until_ms:
        return []
    return [Shift(start_ms, end_ms, return_to=Point(*vehicle.home[1:]) if vehicle.home else None)]
