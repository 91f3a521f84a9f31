"""The three services' handlers, wired together on the in-memory bus."""

from typing import cast

from tripfit.bus import MemoryBus
from tripfit.clock import Clock
from tripfit.commands import Command, Refusal
from tripfit.messages import Candidates, Feedback, RoutedRequest, ScheduleChanged, TripRequest
from tripfit.notices import Outcome
from tripfit.settings import Settings, UniformFleet
from tripfit_routing.router import Router
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.state import Vehicle
from tripfit_sorter.sorter import Sorter


class Dispatcher:
    """Takes its time from the requests, and decides each before it hears the next."""

    def __init__(self, router: Router, settings: Settings) -> None:
        self._clock, self._router = Clock(replay=True), router
        roads = router.snapshot.roads
        self.sorter = Sorter(roads, settings, Clock(replay=True))
        self.scheduler = Scheduler(roads, settings, self._clock)
        self.bus = MemoryBus()
        self.bus.subscribe(TripRequest, router.on_request)
        self.bus.subscribe(RoutedRequest, self.sorter.on_routed)
        self.bus.subscribe(Candidates, self.scheduler.on_candidates)
        self.bus.subscribe(Feedback, self.sorter.on_feedback)
        self.bus.subscribe(ScheduleChanged, self.sorter.on_schedule)

    @property
    def now_ms(self) -> int:
        """The simulated time."""
        return self._clock.now_ms

    def start(self, fleet: UniformFleet, depot: int) -> None:
        """Put the fleet in service, from when the first request becomes known."""
        for number in range(fleet.vehicles):
            vehicle = Vehicle(f"v{number}", fleet.capacity, fleet.wheelchair_places)
            self.bus.publish(*self.scheduler.add_vehicle(vehicle, depot))

    def tell(self, command: Command, depot: int = 0) -> Refusal | None:
        """Carry out a command, or return why not. A vehicle with no start begins at `depot`."""
        messages = self.scheduler.on_command(self._router.on_command(command, "", depot))
        self.bus.publish(*messages)
        return cast("Outcome", messages[-1]).refusal

    def finish(self) -> None:
        """Let every vehicle drive to the end of its schedule."""
        self.bus.publish(*self.scheduler.finish())
