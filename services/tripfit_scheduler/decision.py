"""A decision as the scheduler makes it, with its times in milliseconds."""

from typing import Self

from msgspec.structs import replace

from tripfit.messages import Assignment, Message, Reason, Walk
from tripfit.times import MS_PER_S, NEVER_MS, datetime_if_set, to_ms


class Decision(Message, frozen=True):
    """Says what an `Assignment` does. A simulation reads it as it is, and makes no datetimes."""

    request_id: str
    reason: Reason | None  # Of a rejection, which has none of the rest.
    vehicle_id: str | None = None
    pickup_ms: int = NEVER_MS
    dropoff_ms: int = NEVER_MS
    pickup_by_ms: int = NEVER_MS
    dropoff_by_ms: int = NEVER_MS
    index: int | None = None  # The vehicle's place in the sorter's list, if it was there.
    walks: tuple[Walk, Walk] | None = None

    @classmethod
    def of(cls, it: Assignment) -> Self:
        """Undo `assignment`."""
        times = it.pickup_time, it.dropoff_time, it.pickup_by, it.dropoff_by
        on_ms, off_ms, on_by_ms, off_by_ms = (to_ms(time) if time else NEVER_MS for time in times)
        before, after = it.pickup_walk, it.dropoff_walk
        walks = (before, after) if before and after else None
        return cls(
            it.request_id, it.reason, it.vehicle_id, on_ms, off_ms, on_by_ms, off_by_ms, walks=walks
        )

    def with_walks(self, walks: tuple[Walk, Walk]) -> Self:
        """Turn the promise for the drop-off into one for the rider's own destination."""
        by_ms = self.dropoff_by_ms + walks[1].walk_s * MS_PER_S
        return replace(self, dropoff_by_ms=by_ms, walks=walks)

    def assignment(self) -> Assignment:
        """Return the public message."""
        return Assignment(
            self.request_id,
            "rejected" if self.reason else "accepted",
            self.vehicle_id,
            pickup_time=datetime_if_set(self.pickup_ms),
            dropoff_time=datetime_if_set(self.dropoff_ms),
            pickup_by=datetime_if_set(self.pickup_by_ms),
            dropoff_by=datetime_if_set(self.dropoff_by_ms),
            reason=self.reason,
            pickup_walk=self.walks and self.walks[0],
            dropoff_walk=self.walks and self.walks[1],
        )
