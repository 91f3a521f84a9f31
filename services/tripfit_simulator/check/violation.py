"""What the check reports."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Kind(StrEnum):
    """The ways in which a run can be wrong. docs/check.md defines each."""

    EARLY_PICKUP = auto()
    LATE_PICKUP = auto()
    LATE_DROPOFF = auto()
    LONG_RIDE = auto()
    LONG_WALK = auto()
    UNREACHABLE_PICKUP = auto()
    WRONG_PROMISE = auto()
    OFF_SHIFT = auto()
    BROKEN_BREAK = auto()
    OVERLOAD = auto()
    IMPOSSIBLE_LEG = auto()
    EARLY_START = auto()
    OFF_MAP = auto()
    WRONG_PLACE = auto()
    DUPLICATE_REQUEST = auto()
    MISSING_REASON = auto()
    WRONG_STATE = auto()
    MISSING_STOP = auto()
    DUPLICATE_STOP = auto()
    MISORDERED_STOP = auto()
    WRONG_VEHICLE = auto()
    STRAY_STOP = auto()
    FILES_DISAGREE = auto()
    WRONG_SUMMARY = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Violation:
    """One broken rule. `line` counts the header as 1; what does not apply is None."""

    kind: Kind
    message: str
    file: str
    line: int | None = None
    vehicle_id: str | None = None
    request_id: str | None = None

    def __str__(self) -> str:
        # Ids are quoted because they are the user's text, and may hold a line break.
        place = {"line": self.line, "vehicle": self.vehicle_id, "request": self.request_id}
        parts = [f"{name} {value!r}" for name, value in place.items() if value is not None]
        return f"{', '.join([self.file, *parts])}: {self.message}"


def seconds(ms: float) -> str:
    """Write a duration for a message, losing no millisecond."""
    return f"{ms / 1000:.3f}".rstrip("0").rstrip(".") + " s"
