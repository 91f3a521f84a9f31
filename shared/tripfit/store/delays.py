"""How long an area's requests have waited for their decisions, as a histogram."""

from bisect import bisect_left

from msgspec import Struct, field

# They are stored, so they cannot change.
BOUNDS_MS = (5, 10, 25, 50, 100, 250, 500, 1000, 2000, 5000, 10_000, 30_000, 120_000)


class Delays(Struct):
    """Counts up to each bound, and beyond the last."""

    counts: list[int] = field(default_factory=lambda: [0] * (len(BOUNDS_MS) + 1))
    total_ms: int = 0

    def add(self, delay_ms: int) -> None:
        """Count a decision. Machines' clocks differ, so it may seem to come before its request."""
        self.counts[bisect_left(BOUNDS_MS, delay_ms)] += 1
        self.total_ms += max(delay_ms, 0)
