"""Keeps a running sorter's copy of the fleet in step with the scheduler's."""

from msgspec.structs import replace

from tripfit.messages import ScheduleChanged
from tripfit.schedules.paging import Pages, rows_on, with_changes
from tripfit.schedules.stops import as_rows
from tripfit.store.batches import Progress
from tripfit.store.vehicles import StoredVehicle
from tripfit_sorter.sorter import Sorter


class Follower:
    """It holds the pages of long schedules, as a change brings only those that differ."""

    def __init__(self, sorter: Sorter) -> None:
        self._sorter, self._serial = sorter, 0
        self._pages: dict[int, Pages] = {}

    def begin(self, progress: Progress, stored: list[StoredVehicle]) -> None:
        """Take the whole fleet from the store."""
        for vehicle in stored:
            self._sorter.fleet.put(vehicle.number, as_rows(vehicle.stops))
        self._pages = {it.number: it.stored_pages() for it in stored if it.paged}
        self._serial, self._sorter.version = progress.serial, progress.version
        self._sorter.plan_under(progress.learned.conditions if progress.learned else None)

    def follow(self, change: ScheduleChanged) -> bool:
        """Take in a change, or pass over a repeat. Return False if some were missed before it."""
        if change.serial != self._serial + 1:
            return change.serial <= self._serial
        self._serial, pages = change.serial, self._pages.get(change.vehicle, {})
        if change.pages:
            changed = {number: rows.tobytes() for number, rows in change.pages.items()}
            pages = self._pages[change.vehicle] = with_changes(pages, changed)
        if pages:
            change = replace(change, rows=rows_on(change.rows.tobytes(), *pages.values()))
        self._sorter.on_schedule(change)
        return True
