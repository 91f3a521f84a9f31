"""A driver's stop list, and the choice of what to do next."""

from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from tripfit.roads.approaches import ANYWHERE
from tripfit.schedules.stops import GOING_HOME, Stop, StopKind
from tripfit.times import LONG_AGO_MS, NEVER_MS
from tripfit_simulator.street.world import World


class Errand(NamedTuple):
    """A stop as the driver knows it. The dispatcher's estimates do not change how they drive."""

    kind: StopKind
    place: int
    request_id: str = ""
    from_ms: int = LONG_AGO_MS  # It cannot be done earlier.
    seats: int = 0
    wheelchairs: int = 0
    duty: int = 0  # What tells a roster's start, break or end from all others.
    rest_ms: int = 0


class Duty(NamedTuple):
    """A vehicle's room and its shift."""

    seats: int
    wheelchair_places: int
    start_ms: int = LONG_AGO_MS
    end_ms: int = NEVER_MS
    home: int | None = None  # The place to be at `end_ms`.


def errand_of(world: World, stop: Stop, request_id: str | None) -> Errand:
    """Return what a stop list shows of a stop."""
    if stop.booking < GOING_HOME:
        place = ANYWHERE if stop.floats and not stop.leg_ms else world.place(stop.node)
        return Errand(stop.kind, place, "", stop.earliest_ms, 0, 0, stop.booking, stop.dwell_ms)
    from_ms = stop.earliest_ms if stop.is_pickup else LONG_AGO_MS
    party = abs(stop.seats), abs(stop.wheelchairs)
    return Errand(stop.kind, world.place(stop.node), request_id or "", from_ms, *party)


class Errands:
    """The list last heard, less what the driver knows to be done."""

    def __init__(self, duty: Duty) -> None:
        self.duty = duty
        self.listed: list[Errand] = []
        self.on_board: dict[str, Errand] = {}  # Each party's drop-off.
        self._done: set[tuple[StopKind, int, str]] = set()
        self._owed: list[Errand] = []  # Duties that the dispatcher takes to be done.
        self._duties_done: set[int] = set()

    def hear(self, listed: Iterable[Errand], now_ms: int = LONG_AGO_MS) -> None:
        """Take a new list. What is done stays so for as long as a list still shows it."""
        due = [it for it in self._duties_left() if it.from_ms <= now_ms]
        self.listed = list(listed)
        duties = {it.duty for it in self.listed}
        self._owed = [it for it in due if it.duty not in duties]
        self._duties_done &= duties
        self._done.intersection_update(it[:3] for it in self.listed)

    def tick_off(self, errand: Errand) -> None:
        """Note that an errand is done, or cannot be."""
        if errand.duty:
            self._duties_done.add(errand.duty)
            return
        self._done.add(errand[:3])
        if errand.kind == StopKind.DROPOFF:
            del self.on_board[errand.request_id]

    def rest_of_shift(self) -> list[Errand]:
        """Return the duties that are left before the next shift."""
        return list(takewhile(lambda it: it.kind != StopKind.SHIFT_START, self._duties_left()))

    def take_on(self, request_id: str) -> None:
        """Note that a listed party has got on."""
        self.on_board[request_id] = self._dropoffs()[request_id]

    def take_over(self) -> None:
        """Take those to be on board whom the list only sets down, as after a restart."""
        waiting = {it.request_id for it in self.listed if it.kind == StopKind.PICKUP}
        self.on_board = {name: it for name, it in self._dropoffs().items() if name not in waiting}

    def first(self) -> Errand | None:
        """Return the first errand that can be done. Riders whom the list has lost come first."""
        if self.on_board and (lost := self.on_board.keys() - self._dropoffs()):
            return self.on_board[min(lost)]
        return next(filter(self._can_do, self._owed + self.listed), None)

    def _duties_left(self) -> list[Errand]:
        return [
            it for it in self._owed + self.listed if it.duty and it.duty not in self._duties_done
        ]

    def _dropoffs(self) -> dict[str, Errand]:
        return {it.request_id: it for it in self.listed if it.kind == StopKind.DROPOFF}

    def _can_do(self, errand: Errand) -> bool:
        if errand.kind == StopKind.DROPOFF:
            return errand.request_id in self.on_board
        if errand.duty:
            return not (self.on_board or errand.duty in self._duties_done)
        if errand[:3] in self._done:
            return False
        if errand.kind == StopKind.PICKUP:
            return errand.request_id not in self.on_board and self._has_room(errand)
        return errand.kind == StopKind.MOVE  # The way home is part of the duty.

    def _has_room(self, party: Errand) -> bool:
        """Tell whether a party fits. A list made before a late tap may think so wrongly."""
        parties = [party, *self.on_board.values()]
        return (
            sum(it.seats for it in parties) <= self.duty.seats
            and sum(it.wheelchairs for it in parties) <= self.duty.wheelchair_places
        )
