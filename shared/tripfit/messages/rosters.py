"""When a vehicle works, as an operator says it. docs/rosters.md explains each field."""

from datetime import date, datetime
from typing import Annotated

from msgspec import Meta, Struct

from tripfit.local_clock import Weekday
from tripfit.messages import ClockTime, Point
from tripfit.settings import MAX_DURATION_S

BreakLength = Annotated[float, Meta(ge=1, le=MAX_DURATION_S)]


class _Strict(Struct, frozen=True, gc=False, omit_defaults=True, forbid_unknown_fields=True):
    """A misspelt field would have somebody work without their break, so it is refused."""


class WeeklyBreak(_Strict, frozen=True):
    """A break, all of which lies between two times of day."""

    earliest_start: ClockTime
    latest_end: ClockTime
    duration_s: BreakLength


class DatedBreak(_Strict, frozen=True):
    """A break, all of which lies between two times."""

    earliest_start: datetime
    latest_end: datetime
    duration_s: BreakLength


class WeeklyShift(_Strict, frozen=True):
    """A shift that starts on some days of each week. If it ends no later, that is the next day."""

    weekdays: Annotated[tuple[Weekday, ...], Meta(min_length=1, max_length=7)]
    shift_start: ClockTime
    shift_end: ClockTime
    start: Point | None = None  # By default where the vehicle was added.
    return_to: Point | None = None
    breaks: Annotated[tuple[WeeklyBreak, ...], Meta(max_length=10)] = ()
    first_date: date | None = None
    last_date: date | None = None
    except_dates: tuple[date, ...] = ()


class DatedShift(_Strict, frozen=True):
    """One shift. A time with no zone goes by the area's clock."""

    shift_start: datetime
    shift_end: datetime
    start: Point | None = None
    return_to: Point | None = None
    breaks: tuple[DatedBreak, ...] = ()


class Roster(_Strict, frozen=True, omit_defaults=False):
    """All of a vehicle's shifts. No two may overlap. With none, it does not work."""

    weekly: Annotated[tuple[WeeklyShift, ...], Meta(max_length=100)] = ()
    dated: tuple[DatedShift, ...] = ()

    def places(self) -> dict[str, Point]:
        """Return each place once, under the name of a field that gives it."""
        names = {
            place: f"{kind}[{k}].{field}"
            for kind, shifts in (("weekly", self.weekly), ("dated", self.dated))
            for k, shift in enumerate(shifts)
            for field in ("start", "return_to")
            if (place := getattr(shift, field))
        }
        return {name: place for place, name in names.items()}
