"""Positions are soft state: a later one replaces an earlier, and losing one does no harm."""

from collections.abc import Iterator
from itertools import islice
from typing import Generic, TypeGuard, TypeVar

from tripfit.messages.commands import Command, Report

T = TypeVar("T")

_KEPT = 2  # A surprising position is believed only once another agrees with it.


def is_soft(command: Command) -> TypeGuard[Report]:
    """Tell whether a command is a position that nobody awaits an outcome for."""
    return isinstance(command, Report) and command.kind == "position" and not command.command_id


class Latest(Generic[T]):
    """Holds what goes with each vehicle's latest positions, and drops the rest."""

    def __init__(self) -> None:
        self._waiting: dict[str, list[tuple[float, T]]] = {}

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, report: Report, item: T) -> None:
        """Take in a position. The vehicle keeps its place in the queue."""
        kept = self._waiting.setdefault(report.vehicle_id, [])
        kept.append((report.time.timestamp() if report.time else 0.0, item))
        kept.sort(key=lambda it: it[0])
        del kept[:-_KEPT]

    def take(self, vehicles: int | None = None) -> Iterator[T]:
        """Hand out the positions of the vehicles that have waited longest, or of all."""
        for vehicle_id in list(islice(self._waiting, vehicles)):
            yield from (item for _, item in self._waiting.pop(vehicle_id))
