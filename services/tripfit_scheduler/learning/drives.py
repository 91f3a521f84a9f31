"""Cuts what is seen of vehicles into drives that can be compared with the map.

A drive is measured by how much nearer it has come to its stop, not by the roads that it took. That
is what an estimate predicts, and the noise of the fixes in between cancels out.
"""

from typing import NamedTuple

from tripfit.times import MINUTE_MS

_LONG_ENOUGH_MS = 3 * MINUTE_MS


class Sighting(NamedTuple):
    """A vehicle on its way to a node."""

    at_ms: int
    bound_for: int
    left_ms: int  # In the index.


class Drive(NamedTuple):
    """Progress towards one stop."""

    from_ms: int
    took_ms: int
    index_ms: int


class DriveLog:
    """Holds the first and the latest sighting of each vehicle's present drive."""

    def __init__(self) -> None:
        self._open: dict[int, tuple[Sighting, Sighting]] = {}

    def note(self, vehicle: int, seen: Sighting | None, stretch: float) -> Drive | None:
        """Return the drive that this ends, if any. None is for a vehicle that need not hurry.

        A drive ends by distance and not by time, so a vehicle that is stuck yields only one.
        """
        first, last = self._open.pop(vehicle, (seen, seen))
        if first and seen and seen.bound_for == first.bound_for:
            last = seen
            if seen.left_ms and (first.left_ms - seen.left_ms) * stretch < _LONG_ENOUGH_MS:
                self._open[vehicle] = first, last
                return None
        if seen and seen.left_ms:
            self._open[vehicle] = seen, seen
        if first and last and last.left_ms < first.left_ms and first.at_ms < last.at_ms:
            return Drive(first.at_ms, last.at_ms - first.at_ms, first.left_ms - last.left_ms)
        return None

    def drop(self, vehicle: int) -> None:
        """Forget a drive that says nothing of the roads."""
        self._open.pop(vehicle, None)
