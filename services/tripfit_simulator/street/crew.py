"""Drivers for the vehicles of a running system, which may come and go."""

from collections.abc import Iterable

from tripfit.messages import Visit
from tripfit.messages.commands import Report
from tripfit.settings import Settings
from tripfit.store.vehicles import StoredVehicle
from tripfit_simulator.results.legs import Leg
from tripfit_simulator.street.driver import Driver
from tripfit_simulator.street.errands import Duty, Errand, errand_of
from tripfit_simulator.street.kerb import Found
from tripfit_simulator.street.world import World


class Crew:
    """Every rider comes, and nothing is recorded. It does no I/O: its user fetches and sends."""

    def __init__(self, world: World, settings: Settings) -> None:
        self._world, self._settings = world, settings
        self._drivers: dict[str, Driver] = {}

    def drive(self, fleet: Iterable[StoredVehicle], now_ms: int) -> list[Report]:
        """Drive on to a time, and then read the stop lists. Return what the phones send."""
        reports = []
        for vehicle in fleet:
            if vehicle.activity == "retired":  # After a breakdown, this frees its riders.
                self._drivers.pop(vehicle.vehicle_id, None)
            else:
                reports += self._drive_one(vehicle, now_ms)
        return reports

    def look_for(self, request_id: str) -> Found:
        """Tell whether a rider is there, or in another vehicle."""
        taken = any(request_id in it.errands.on_board for it in self._drivers.values())
        return "gone" if taken else "waiting"

    def note(self, visit: Visit, leg: Leg) -> None:
        """Keep no record: the system has its own."""

    def _drive_one(self, vehicle: StoredVehicle, now_ms: int) -> list[Report]:
        name, duty = vehicle.vehicle_id, self._duty(vehicle)
        if is_new := name not in self._drivers:
            node = vehicle.stops[0].node
            self._drivers[name] = Driver(
                self._world, self, self._settings, name, duty, node, now_ms
            )
        driver = self._drivers[name]
        reports = driver.act(now_ms)
        driver.change_duty(duty, now_ms)
        driver.hear(self._listed(vehicle), now_ms)
        if is_new:
            driver.errands.take_over()
        return reports

    def _duty(self, it: StoredVehicle) -> Duty:
        home = self._world.place(it.home[0]) if it.home else None
        return Duty(it.capacity, it.wheelchair_places, it.shift_start_ms, it.shift_end_ms, home)

    def _listed(self, vehicle: StoredVehicle) -> list[Errand]:
        return [errand_of(self._world, stop, stop.request_id) for stop in vehicle.stops[1:]]
