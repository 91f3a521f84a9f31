"""Keeps a pre-booked day open to planning."""

from tripfit.messages import Message
from tripfit.times import HOUR_MS, LONG_AGO_MS
from tripfit_scheduler.state import FleetState

HELD_BACK_MS = 6 * HOUR_MS


class HeldBackState(FleetState):
    """Pre-booked, nobody has set off, so a stop need not be past as soon as no request needs it."""

    def advance(self, now_ms: int) -> list[Message]:
        """Move every vehicle on to some hours before `now_ms`."""
        if now_ms == LONG_AGO_MS:
            return []
        return self.start(now_ms) + super().advance(now_ms - HELD_BACK_MS)
