"""What riders, drivers and operators are told: on `notifications`, and by the API."""

from datetime import datetime, timedelta
from typing import Literal, TypeAlias

from msgspec import Struct

from tripfit.messages import (
    Assignment,
    Message,
    Point,
    Reason,
    RiderDetails,
    RiderRef,
    Topic,
    TripRequest,
    Walk,
)
from tripfit.messages.commands import Refusal, Tap

State = Literal[
    "pending",
    "rejected",
    "scheduled",
    "on_board",
    "stranded",  # Waiting to be fetched from a vehicle that broke down.
    "completed",
    "cancelled",
    "no_show",
    "failed",  # Their vehicle broke down, and no other could take them.
]
ACTIVE: tuple[State, ...] = ("scheduled", "on_board", "stranded")
FINISHED: tuple[State, ...] = ("rejected", "completed", "cancelled", "no_show", "failed")


class Entry(Struct, frozen=True, gc=False, omit_defaults=True):
    """One thing that was said of a ride, or assumed. docs/records.md tells which of them count."""

    kind: Literal[Tap, "undo", "corrected", "changed", "moved", "stranded", "cancelled", "failed"]
    time: datetime  # When it was so.
    by: str
    vehicle_id: str | None = None  # After "moved", the one that the rider was taken from.
    heard: datetime | None = None  # When it was told, if that was later.
    assumed: bool = False
    undoes: Tap | None = None
    # Of a correction.
    state: State | None = None
    pickup_time: datetime | None = None
    dropoff_time: datetime | None = None
    note: str | None = None


class Ride(Message, frozen=True, tag="ride"):
    """The present state of a request. Its times are estimates until they have happened."""

    topic = Topic.NOTIFICATIONS
    request_id: str
    status: Literal["pending", "accepted", "rejected"]
    state: State
    request: TripRequest | None  # None only in old stores, if it was cancelled before it came.
    app: str | None = None
    area: str | None = None
    version: int = 0  # Of two notices about one thing, the higher is the later.
    vehicle_id: str | None = None
    wished_time: datetime | None = None
    pickup_time: datetime | None = None
    dropoff_time: datetime | None = None
    pickup_by: datetime | None = None
    dropoff_by: datetime | None = None
    reason: Reason | None = None
    at_risk: bool = False  # An estimate is past its promise, or no vehicle is known to come.
    promise_broken: bool = False  # A stop was late, or the ride failed.
    pickup_assumed: bool = False  # It has happened as far as is known, but nobody has said so.
    dropoff_assumed: bool = False
    history: tuple[Entry, ...] = ()  # In the order of hearing.
    pickup_name: str | None = None  # As booked, or else as the map has it.
    dropoff_name: str | None = None
    earlier_time: datetime | None = None  # As in its decision.
    later_time: datetime | None = None
    return_id: str | None = None  # The other leg of a return trip.
    outward_id: str | None = None
    first_request: TripRequest | None = None  # If it has been changed.
    pickup_walk: Walk | None = None  # As in its decision, or since its last change.
    dropoff_walk: Walk | None = None

    @property
    def alight_by(self) -> datetime | None:
        """The latest drop-off that leaves time for the walk from it."""
        if self.dropoff_by and self.dropoff_walk:
            return self.dropoff_by - timedelta(seconds=self.dropoff_walk.walk_s)
        return self.dropoff_by

    def stopping_places(self, request: TripRequest) -> tuple[Point, Point]:
        """Return where the vehicle comes for its request, and where it sets the rider down."""
        on, off = self.pickup_walk or request.pickup, self.dropoff_walk or request.dropoff
        return Point(on.lat, on.lon), Point(off.lat, off.lon)

    def has_had(self, vehicle_id: str) -> bool:
        """Tell whether the ride is with a vehicle, or ever was."""
        return vehicle_id in (self.vehicle_id, *(it.vehicle_id for it in self.history))


class Quote(Message, frozen=True, tag="quote"):
    """The times that a request would get now. Nothing is held for it."""

    topic = Topic.NOTIFICATIONS
    request_id: str
    status: Literal["available", "unavailable"]
    pickup_time: datetime | None = None
    dropoff_time: datetime | None = None
    pickup_by: datetime | None = None
    dropoff_by: datetime | None = None
    reason: Reason | None = None
    earlier_time: datetime | None = None
    later_time: datetime | None = None
    return_trip: "Quote | None" = None
    pickup_walk: Walk | None = None
    dropoff_walk: Walk | None = None

    @classmethod
    def of(cls, it: Assignment) -> "Quote":
        """Return the quote for a decision that is not taken."""
        times = it.pickup_time, it.dropoff_time, it.pickup_by, it.dropoff_by
        status: Literal["available", "unavailable"] = "unavailable" if it.reason else "available"
        back = cls.of(it.return_trip) if it.return_trip else None
        offers, walks = (it.earlier_time, it.later_time), (it.pickup_walk, it.dropoff_walk)
        return cls(it.request_id, status, *times, it.reason, *offers, back, *walks)


class PlannedStop(Struct, frozen=True, gc=False, omit_defaults=True):
    """A place to drive to. A `move` is to wait there for demand, and an `end` is the shift's.

    With a roster there are also `shift_start` and `break`.
    """

    kind: str
    lat: float
    lon: float
    time: datetime
    request_id: str | None = None
    latest: datetime | None = None
    passengers: int = 0
    wheelchairs: int = 0
    name: str | None = None  # What the rider booked, or else the street.
    rider_ref: RiderRef | None = None
    rider: RiderDetails | None = None  # The API gives this in its place.
    until: datetime | None = None  # When a break is over.


class StopList(Message, frozen=True, tag="stop_list"):
    """A vehicle's stops still to come, in driving order."""

    topic = Topic.NOTIFICATIONS
    vehicle_id: str
    area: str
    version: int
    stops: list[PlannedStop]
    more: int = 0  # How many are left out, if only the next were asked for.
    break_until: datetime | None = None  # The end of the break that was begun last.


class Moved(Struct, frozen=True, gc=False):
    """Where a rider has gone who lost their place."""

    request_id: str
    vehicle_id: str
    late_s: float  # By how much the new plan misses their promise.


class Outcome(Message, frozen=True, tag="outcome"):
    """What became of a command."""

    topic = Topic.NOTIFICATIONS
    command_id: str
    status: Literal["pending", "done", "refused"]
    refusal: Refusal | None = None
    unchanged: str | None = None  # Why a report or a correction was taken, and changed nothing.
    # Of the riders whom a change of shifts has displaced.
    moved: tuple[Moved, ...] = ()
    unplaced: tuple[str, ...] = ()  # They stay booked, and wait for a vehicle to have room.


class Alert(Message, frozen=True, tag="alert"):
    """A vehicle that is to confirm its stops needs an operator's eye, or no longer does."""

    topic = Topic.NOTIFICATIONS
    vehicle_id: str
    kind: Literal["silent", "not_started", "heard_again"]
    time: datetime


Notice: TypeAlias = Ride | Quote | StopList | Outcome | Alert
