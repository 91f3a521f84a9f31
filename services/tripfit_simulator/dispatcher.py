"""The three services' handlers, wired together on the in-memory bus."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar, cast

from tripfit.clock import Clock
from tripfit.messages import (
    Assignment,
    Candidates,
    Feedback,
    Message,
    RoutedRequest,
    ScheduleChanged,
    TripRequest,
)
from tripfit.messages.commands import Command, Refusal
from tripfit.messages.notices import Outcome
from tripfit.settings import Settings, UniformFleet
from tripfit.times import MINUTE_MS, MS_PER_S
from tripfit_routing.router import Router
from tripfit_scheduler.decision import Decision
from tripfit_scheduler.scheduler import Scheduler
from tripfit_scheduler.state import Vehicle
from tripfit_sorter.sorter import Sorter

M = TypeVar("M", bound=Message)
Handler: TypeAlias = Callable[[M], Iterable[Message] | None]


class MemoryBus:
    """Delivers messages to handlers in order, and what they return after them."""

    def __init__(self) -> None:
        self._handlers: dict[type, Handler[Any]] = defaultdict(lambda: _ignore)

    def subscribe(self, kind: type[M], handler: Handler[M]) -> None:
        """Call `handler` with each message of this kind.

        A decision becomes an assignment only for those who ask for one.
        """
        earlier = self._handlers[kind]
        self._handlers[kind] = handler if earlier is _ignore else _both(earlier, handler)
        if kind is Assignment:
            self.subscribe(Decision, lambda it: handler(cast("M", it.assignment())))

    def publish(self, *messages: Message) -> None:
        """Deliver the messages, and all that follows from them."""
        queue, handlers = list(messages), self._handlers
        for message in queue:  # It grows on the way.
            if replies := handlers[type(message)](message):
                queue += replies


def _ignore(_message: Message) -> None:
    """Stand in where nobody has subscribed."""


def _both(first: Handler[M], second: Handler[M]) -> Handler[M]:
    return lambda it: [*(first(it) or ()), *(second(it) or ())]


class Dispatcher:
    """Takes its time from the requests, and decides each before it hears the next."""

    def __init__(self, router: Router, settings: Settings, timezone: str | None = None) -> None:
        self._clock, self._router = Clock(replay=True), router
        roads = router.snapshot.roads
        self.sorter = Sorter(roads, settings, Clock(replay=True))
        knows_speeds = router.network.week is not None
        self.scheduler = Scheduler(
            roads,
            settings,
            self._clock,
            knows_speeds=knows_speeds,
            timezone=timezone,
            describe=router.snapshot.describe,
        )
        self.bus = MemoryBus()
        self.bus.subscribe(TripRequest, router.on_request)
        self.bus.subscribe(RoutedRequest, self._on_routed)
        self.bus.subscribe(Candidates, self.scheduler.decide)
        self._plans_ahead = settings.plans_ahead
        if settings.plans_ahead:
            self.bus.subscribe(Candidates, lambda _: self.scheduler.plan_to_the_end())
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

    def route(self, requests: Iterable[TripRequest]) -> list[RoutedRequest]:
        """Put requests on the map. Publishing each result is the same as publishing its request."""
        return [routed for request in requests for routed in self._router.on_request(request)]

    def tell(self, command: Command, depot: int = 0) -> Refusal | None:
        """Carry out a command, or return why not. A vehicle with no start begins at `depot`."""
        messages = self.scheduler.on_command(self._router.on_command(command, "", depot))
        self.bus.publish(*messages)
        if self._plans_ahead:
            self.bus.publish(*self.scheduler.plan_to_the_end())
        return cast("Outcome", messages[-1]).refusal

    def learned(self) -> dict[str, float]:
        """Return the learned factor on drive times, and the margin of a stop ten minutes ahead."""
        if (conditions := self.scheduler.conditions) is None:
            return {}
        margin_s = conditions.margin_ms(10 * MINUTE_MS) / MS_PER_S
        return {"learned_pace": round(conditions.pace, 3), "margin_s": round(margin_s, 1)}

    def finish(self) -> None:
        """Let every vehicle drive to the end of its schedule."""
        self.bus.publish(*self.scheduler.finish())

    def _on_routed(self, routed: RoutedRequest) -> list[Message]:
        """Lend the sorter the scheduler's fleet, wherever its own copy would come to the same."""
        sorter, state = self.sorter, self.scheduler.state
        if (
            state.only_drives_on()
            and sorter.version == state.version
            and not sorter.in_flight
            and self._clock.hear(routed.known_ms) == routed.known_ms
        ):
            return state.advance(routed.known_ms) + sorter.on_routed(routed, state.fleet)
        return sorter.on_routed(routed)
