"""Passes a batch's changes of schedules on: to the rides, the store, the drivers and the sorter."""

from collections import Counter

from tripfit.areas.area import Area
from tripfit.messages import ScheduleChanged, Visit
from tripfit.messages.record import as_record
from tripfit.roads.snapshot import Snapshot
from tripfit.schedules.paging import errands_of
from tripfit.store.batches import Batch, Progress, StoredArea
from tripfit.store.vehicles import Position
from tripfit.times import LONG_AGO_MS, NEVER_MS, s_to_ms
from tripfit_scheduler.durable.plans import Change, Plans
from tripfit_scheduler.durable.stop_names import StopNames
from tripfit_scheduler.records.calm import Calm
from tripfit_scheduler.records.rides import RideStates
from tripfit_scheduler.scheduler import Scheduler


class VehicleNews:
    """It reads a vehicle's plan once for a batch, however often that has changed."""

    def __init__(
        self,
        area: Area,
        snapshot: Snapshot,
        stored: StoredArea,
        scheduler: Scheduler,
        rides: RideStates,
        calm: Calm,
    ) -> None:
        self._area, self._state, self._planner = area, scheduler.state, scheduler.planner
        self._rides, self._calm = rides, calm
        self._conditions = learned.conditions if (learned := stored.progress.learned) else None
        same_map = stored.progress.snapshot == snapshot.name
        self._plans = Plans(
            self._state, snapshot, StopNames(rides, snapshot.street_names), area.name
        )
        self._plans.resume(stored.vehicles, same_map=same_map)
        self._replanned = set() if same_map else set(range(len(stored.vehicles)))
        self._unread = set(self._replanned)  # Those that may have changed since they were read.
        self._for_drivers = set(self._replanned)  # Those whose stop lists are not to wait.
        self._far_off = Counter[int]()  # How many of each one's next changes are planning ahead's.
        self._has_planned = False  # In this batch.
        self.movers: dict[str, str] = {}  # Who has moved a rider by hand, by request.

    def on_visit(self, visit: Visit) -> None:
        """Have a vehicle stored, or a restart could make its visit again."""
        self._unread.add(number := self._state.numbers[visit.vehicle_id])
        self._plans.forget(number)

    def on_replanned(self, number: int) -> None:
        """Note that a vehicle has a new schedule."""
        self._replanned.add(number)
        self._unread.add(number)
        if self._far_off.get(number):
            self._far_off[number] -= 1
        else:
            self._for_drivers.add(number)

    def expect_far_off_changes(self, vehicles: tuple[int, ...]) -> None:
        """Store these vehicles' next schedules, but send no stop list for them."""
        self._far_off.update(vehicles)
        self._has_planned = True

    def tell_driver(self, number: int) -> None:
        """Have a vehicle's stop list sent, though nothing may have changed in this batch."""
        self._plans.forget(number)
        self.on_replanned(number)

    def read(self) -> None:
        """Find what is new in the plans, and let their rides know."""
        for request_id, vehicle_id in self._rides.take_reworded():
            self._plans.forget_rider(number := self._state.numbers[vehicle_id], request_id)
            self._calm.forget_stops(vehicle_id)
            self.on_replanned(number)
        conditions, now_ms = self._state.conditions, self._planner.now_ms
        lock_ms = s_to_ms(self._planner.settings.plan_lock_s) if self._has_planned else NEVER_MS
        for number in sorted(self._unread):
            if conditions != self._conditions:  # They go out with a schedule.
                self._plans.forget(number)
            if found := self._plans.read(number):
                vehicle, stops = found
                drifts = self.drifting_at(vehicle.vehicle_id) is not None
                self._rides.on_plan(
                    vehicle, stops, now_ms, self.movers, drifts=drifts, far_off_ms=now_ms + lock_ms
                )
                self._conditions = conditions
        self._unread.clear()

    def close(self, batch: Batch, progress: Progress) -> None:
        """Put all into a batch, whose number `progress` has by now."""
        self.read()
        changes = self._plans.take_changes(progress.batch)
        for change in changes:
            self._store(batch, change)
        self._tell_sorter(batch, progress, changes)
        for number in sorted(self._replanned.difference(it.vehicle.number for it in changes)):
            seen = self._state.vehicles[number]
            batch.positions.append(Position(number, seen.seen_ms, seen.place))
        self._replanned, self._for_drivers, self.movers = set(), set(), {}
        self._has_planned = False

    def drifting_at(self, vehicle_id: str | None) -> int | None:
        """Return the time, if a vehicle's estimates drift with the traffic."""
        state, now_ms = self._state, self._planner.now_ms
        drifts = state.conditions or state.numbers.get(vehicle_id or "") in state.tracked
        return now_ms if drifts and now_ms > LONG_AGO_MS else None

    def _store(self, batch: Batch, change: Change) -> None:
        """Have a changed vehicle stored, and perhaps its driver told."""
        state, vehicle = self._state, change.vehicle
        batch.vehicles.append(vehicle)
        batch.pages += change.pages
        if vehicle.number in self._for_drivers:
            name, rows = vehicle.vehicle_id, state.fleet.rows(vehicle.number)
            errands = errands_of(rows, state.roads.map_node)
            if self._calm.tells_of_stops(name, *errands, self.drifting_at(name)):
                batch.stop_lists.append(self._plans.stop_list(vehicle))

    def _tell_sorter(self, batch: Batch, progress: Progress, changes: list[Change]) -> None:
        """Send what the sorter cannot work out by moving its own copy on."""
        state = self._state
        told = [it for it in changes if it.pages or it.vehicle.number in self._replanned]
        for change in told:
            progress.serial += 1
            news = ScheduleChanged(
                state.version if change is told[-1] else progress.version,  # Seen only with all.
                change.vehicle.number,
                change.near_rows,
                state.conditions,
                change.page_rows or None,
                progress.serial,
            )
            batch.outgoing.append(as_record(news, self._area.name, self._area.slot))
