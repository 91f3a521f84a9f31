"""A trip that is booked for the same days of each week."""

from datetime import date
from typing import Annotated

from msgspec import Meta, Struct

from tripfit.local_clock import Weekday
from tripfit.messages import (
    Assignment,
    ClockTime,
    Count,
    Id,
    PlaceName,
    Point,
    RiderDetails,
    RiderRef,
    Seconds,
    WalkSeconds,
)


class WeeklyTrip(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A request's fields, with its times by the area's clock. Both dates are included."""

    weekdays: Annotated[tuple[Weekday, ...], Meta(min_length=1, max_length=7)]
    pickup: Point
    dropoff: Point
    pickup_time: ClockTime | None = None
    arrive_by: ClockTime | None = None
    return_time: ClockTime | None = None  # The pick-up for the way back, perhaps past midnight.
    first_date: date | None = None
    last_date: date | None = None
    except_dates: Annotated[tuple[date, ...], Meta(max_length=1000)] = ()
    passengers: Count = 1
    wheelchairs: Count = 0
    window_s: Seconds | None = None
    dropoff_window_s: Seconds | None = None
    max_ride_s: Seconds | None = None
    pickup_name: PlaceName | None = None
    dropoff_name: PlaceName | None = None
    rider: RiderDetails | None = None
    rider_ref: RiderRef | None = None
    app: Id | None = None
    walk_s: WalkSeconds | None = None
    stops_only: bool = False


class WeeklyBooking(Struct, frozen=True, omit_defaults=True):
    """The request that a weekly trip has made for one day."""

    date: date
    request_id: str
    is_decided: bool = False
    rejection: Assignment | None = None  # The latest, as it is tried again.


class WeeklyTripState(Struct, frozen=True):
    """A weekly trip, and its bookings from today on."""

    weekly_trip_id: str
    area: str
    trip: WeeklyTrip | None  # None once it has been ended.
    bookings: tuple[WeeklyBooking, ...] = ()
    revision: int = 1  # It rises whenever a day is booked anew, so that no id is used twice.
