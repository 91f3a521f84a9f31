"""What the services say to each other, and to apps."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, ClassVar, Literal

import numpy as np
from msgspec import UNSET, Meta, Struct, UnsetType

from tripfit.roads.conditions import Conditions
from tripfit.roads.traffic import Traffic
from tripfit.schedules.promises import Leeway, promised_in
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks
from tripfit.settings import MAX_DURATION_S, MAX_PARTY, MAX_WALK_S

# No control characters: Postgres cannot hold a NUL, and the rest garble logs.
PRINTABLE = r"^[^\x00-\x1f\x7f]*$"
Id = Annotated[str, Meta(min_length=1, max_length=200, pattern=PRINTABLE)]
MOST_NAME_CHARS = 200
PlaceName = Annotated[str, Meta(max_length=MOST_NAME_CHARS, pattern=PRINTABLE)]
RiderName = Annotated[str, Meta(max_length=200, pattern=PRINTABLE)]
Phone = Annotated[str, Meta(max_length=50, pattern=PRINTABLE)]
Notes = Annotated[str, Meta(max_length=1000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$")]
RiderRef = Annotated[
    str, Meta(max_length=32, pattern=PRINTABLE, description="Stands for `rider` on Kafka.")
]
ClockTime = Annotated[str, Meta(max_length=20, description="By the area's clock, as in 06:30.")]
Count = Annotated[int, Meta(ge=0, le=MAX_PARTY)]
Seconds = Annotated[float, Meta(ge=0, le=MAX_DURATION_S)]
WalkSeconds = Annotated[float, Meta(ge=0, le=MAX_WALK_S)]


class Topic(StrEnum):
    """Where a message travels."""

    REQUESTS = "requests"
    ROUTED = "routed"
    CANDIDATES = "candidates"
    ASSIGNMENTS = "assignments"
    FEEDBACK = "feedback"
    COMMANDS = "commands"
    POSITIONS = "positions"
    FIXES = "fixes"
    NOTIFICATIONS = "notifications"
    DEAD_LETTERS = "dead-letters"


class Reason(StrEnum):
    """Why a request was rejected. docs/method.md says what an operator can do about each."""

    PICKUP_TOO_FAR_FROM_ROAD = "pickup_too_far_from_road"
    DROPOFF_TOO_FAR_FROM_ROAD = "dropoff_too_far_from_road"
    WINDOW_PASSED = "window_passed"
    NO_VEHICLES = "no_vehicles"
    PARTY_TOO_LARGE = "party_too_large"
    NO_VEHICLE_IN_TIME = "no_vehicle_in_time"
    NONE_WITHIN_CUTOFF = "none_within_cutoff"
    OUTSIDE_SERVICE_AREA = "outside_service_area"
    OUTSIDE_OPENING_HOURS = "outside_opening_hours"
    RIDE_LIMIT_TOO_SHORT = "ride_limit_too_short"
    TOO_FAR_AHEAD = "too_far_ahead"
    CANCELLED = "cancelled"
    MAPS_DISAGREE = "maps_disagree"
    OTHER_LEG_REJECTED = "other_leg_rejected"
    RETURN_TOO_SOON = "return_too_soon"
    NO_STOP_WITHIN_WALK = "no_stop_within_walk"
    WINDOW_TOO_SHORT_TO_WALK = "window_too_short_to_walk"


class Message(Struct, frozen=True, gc=False, omit_defaults=True):
    """Something that a handler takes or returns."""

    topic: ClassVar[Topic]


class Point(Struct, frozen=True, gc=False):
    """A place, in WGS 84 degrees."""

    lat: Annotated[float, Meta(ge=-90, le=90)]
    lon: Annotated[float, Meta(ge=-180, le=180)]


class Walk(Struct, frozen=True, gc=False, omit_defaults=True):
    """Where a vehicle stops for a rider, and the walk between there and the place asked for."""

    lat: float
    lon: float
    walk_s: int
    name: str | None = None  # Of the stop, or else of the street.


class RiderDetails(Struct, frozen=True, gc=False):
    """Who rides. It is filed in the store on entry, and only its reference travels on."""

    name: RiderName | UnsetType | None = UNSET
    phone: Phone | UnsetType | None = UNSET
    notes: Notes | UnsetType | None = UNSET

    def __repr__(self) -> str:
        return "RiderDetails(...)"  # Errors quote what they were given, and are logged.


class ReturnTrip(Struct, frozen=True, gc=False, omit_defaults=True):
    """The same party's way back. Its id is by default the outward one's, with "-return"."""

    pickup_time: datetime | None = None
    arrive_by: datetime | None = None
    request_id: Id | None = None


class TripRequest(Message, frozen=True):
    """A party asks for a ride. Passengers take seats, and wheelchairs take wheelchair places."""

    topic = Topic.REQUESTS
    request_id: Id
    pickup: Point
    dropoff: Point
    pickup_time: datetime | None = None
    booked_at: datetime | None = None
    passengers: Count = 1
    wheelchairs: Count = 0
    arrive_by: datetime | None = None  # Instead of pickup_time.
    window_s: Seconds | None = None
    dropoff_window_s: Seconds | None = None  # By default the same as window_s.
    max_ride_s: Seconds | None = None
    quote: bool = False  # Tell the times, and book nothing.
    app: Id | None = None  # Whose rider this is. The API fills it in from the caller's key.
    schema_version: Literal[1] = 1
    pickup_name: PlaceName | None = None  # Words for the driver. By default, the map's.
    dropoff_name: PlaceName | None = None
    rider: RiderDetails | None = None
    rider_ref: RiderRef | None = None
    return_trip: ReturnTrip | None = None  # It is booked with this one, or neither is.
    weekly_trip_id: Id | None = None  # Of the weekly trip that has made this request.
    walk_s: WalkSeconds | None = None  # The longest walk at each end, in an area that has walks.
    stops_only: bool = False  # Board and alight only at named stops.


class RoutedRequest(Message, frozen=True, tag="request"):
    """A request put on the map, with its direct drive; or why it cannot be."""

    topic = Topic.ROUTED
    request: TripRequest
    snapshot: str
    known_ms: int
    trip: Trip | Reason
    leeway: Leeway | None = None  # Given if the fleet learns its own speeds.
    pickup_name: str | None = None  # The request's, or else the map's.
    dropoff_name: str | None = None
    walks: Walks | None = None  # If given, the trip from door to door only sets the promise.
    back: "RoutedRequest | None" = None  # Of a return trip.
    ends: tuple[int, int, int] | None = None  # How a trip begins that might do at another time.

    def trip_in(self, traffic: Traffic) -> Trip | Reason:
        """Return the trip, with the windows that follow from the traffic as it is now."""
        if self.leeway and isinstance(self.trip, Trip):
            return promised_in(traffic, self.trip, self.leeway)
        return self.trip


class Candidates(Message, frozen=True, tag="candidates"):
    """The sorter's advice: vehicles to try, best first, as of one version of the fleet."""

    topic = Topic.CANDIDATES
    routed: RoutedRequest
    version: int
    vehicles: np.ndarray
    bounds_ms: np.ndarray | None = None  # If given, no vehicle costs less than its bound.
    cut_off: bool = False  # Whether vehicles that might do were left out.


class Assignment(Message, frozen=True):
    """The decision on a request. The two `_time`s are the plan; the two `_by`s are the promise."""

    topic = Topic.ASSIGNMENTS
    request_id: str
    status: Literal["accepted", "rejected"]
    vehicle_id: str | None = None
    pickup_time: datetime | None = None
    dropoff_time: datetime | None = None
    pickup_by: datetime | None = None
    dropoff_by: datetime | None = None
    reason: Reason | None = None
    earlier_time: datetime | None = None  # The nearest times that would work, if it is rejected.
    later_time: datetime | None = None
    return_trip: "Assignment | None" = None
    pickup_walk: Walk | None = None  # With these two, `dropoff_by` is for the end of the walk.
    dropoff_walk: Walk | None = None


class Feedback(Message, frozen=True, tag="feedback"):
    """How the scheduler fared with one list of candidates."""

    topic = Topic.FEEDBACK
    request_id: str
    vehicle: int | None = None
    index: int | None = None  # That vehicle's place in the list, if it was there.
    failed: bool = False  # Vehicles were sought, and none would do.


class ScheduleChanged(Message, frozen=True, tag="schedule_changed"):
    """Keeps the sorter's copy of the fleet up to date.

    Between services it has only the near rows, and those pages of the rest that have changed.
    """

    topic = Topic.FEEDBACK
    version: int
    vehicle: int
    rows: np.ndarray
    conditions: Conditions | None = None  # Under which the whole fleet is planned.
    pages: dict[int, np.ndarray] | None = None
    serial: int = 0  # Each that is sent has the next.


class Visit(Message, frozen=True):
    """Something that a vehicle did, and that no decision can change any more. Stored, not sent."""

    vehicle_id: str
    kind: str  # A stop's kind; or "breakdown", and then "stranded" for each party on board.
    request_id: str | None
    node: int
    time_ms: int
    overdue: bool = False  # A drop-off after `dropoff_by`, or after more than `max_ride_s`.
    reported: bool = False  # Otherwise it is assumed.


class RideEnded(Message, frozen=True):
    """An accepted ride is over without its drop-off. Like a visit, it is stored and not sent."""

    request_id: str
    state: Literal["cancelled", "no_show", "failed"]


class DeadLetter(Message, frozen=True):
    """A message that was set aside, and why."""

    topic = Topic.DEAD_LETTERS
    letter_id: str  # The same for every delivery of one message.
    time: datetime
    service: str
    source: str  # Its topic, partition and offset.
    cause: str
    size_bytes: int
    excerpt: str
    request_id: str | None = None
