"""An area's time."""

from dataclasses import dataclass

from tripfit.times import LONG_AGO_MS


@dataclass(slots=True)
class Clock:
    """Never runs backwards. Ticks move it, and in a replay so does each request."""

    replay: bool
    now_ms: int = LONG_AGO_MS

    def tick(self, now_ms: int) -> None:
        """Move on to `now_ms`, unless that is past."""
        self.now_ms = max(self.now_ms, now_ms)

    def hear(self, known_ms: int) -> int:
        """Return the time at which to handle a request that became known at `known_ms`."""
        if self.replay and known_ms > self.now_ms:
            self.now_ms = known_ms
        return self.now_ms
