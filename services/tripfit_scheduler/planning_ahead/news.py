"""What planning ahead tells the rest of the scheduler."""

from tripfit.messages import Message


class Replanned(Message, frozen=True):
    """Comes just before the new schedules. It is counted, and not sent."""

    vehicles: tuple[int, ...]  # Whose next change is of far-off stops, and of nothing else.
    driving_saved_ms: int
    riders_saved_ms: int  # Of their waits and rides. Either saving may be negative.
    made_room: bool = False
