"""What operators, apps and drivers can tell the dispatcher, on `commands` or through the API."""

from datetime import datetime
from typing import Annotated, Literal, TypeAlias

import numpy as np
from msgspec import UNSET, Meta, UnsetType

from tripfit.messages import (
    PRINTABLE,
    Count,
    Id,
    Message,
    PlaceName,
    Point,
    Reason,
    RiderDetails,
    RiderRef,
    RoutedRequest,
    Seconds,
    Topic,
    TripRequest,
    WalkSeconds,
)
from tripfit.messages.rosters import Roster
from tripfit.messages.weekly_trips import WeeklyTrip
from tripfit.settings import MAX_PARTY, MAX_VEHICLES

# No slash either, as it stands in the middle of a URL.
VehicleId = Annotated[str, Meta(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f/]*$")]
WeeklyTripId = Annotated[str, Meta(min_length=1, max_length=150, pattern=r"^[^\x00-\x1f\x7f/]*$")]
Capacity = Annotated[int, Meta(ge=1, le=MAX_PARTY)]
Weights = dict[Id, Annotated[float, Meta(ge=0, le=1e6)]]
Cutoff = Annotated[int, Meta(ge=1, le=MAX_VEHICLES)]
Tap = Literal["arrived", "boarded", "alighted", "no_show"]
ReportKind = Literal["position", "delay", Tap, "undo"]
CorrectedState = Literal["scheduled", "on_board", "completed", "cancelled", "no_show", "failed"]
Note = Annotated[str, Meta(max_length=500, pattern=PRINTABLE)]


class _Command(Message, frozen=True, kw_only=True):
    topic = Topic.COMMANDS
    command_id: Id | None = None  # Names the outcome, and makes a repeat harmless.
    time: datetime | None = None  # When it was so. It moves a replay's clock.
    by: Note | None = None  # Who says so. The API fills it in from the caller's key.
    schema_version: Literal[1] = 1


class AddVehicle(_Command, frozen=True, tag="add_vehicle"):
    """Put a vehicle in service: at `start`, or else at its area's depot."""

    vehicle_id: VehicleId
    capacity: Capacity
    wheelchair_places: Count = 0
    start: Point | None = None
    shift_start: datetime | None = None
    shift_end: datetime | None = None
    return_to: Point | None = None  # Where it must be at shift_end.
    area: Id | None = None
    confirm_stops: bool | None = None  # By default as its area has it.
    roster: Roster | None = None  # In place of the one shift.


class ChangeVehicle(_Command, frozen=True, tag="change_vehicle"):
    """Change what is given. A retired vehicle finishes its stops, and gets no new riders."""

    vehicle_id: VehicleId
    capacity: Capacity | None = None
    wheelchair_places: Count | None = None
    retired: bool | None = None
    shift_start: datetime | UnsetType | None = UNSET  # For these three, null means none.
    shift_end: datetime | UnsetType | None = UNSET
    return_to: Point | UnsetType | None = UNSET
    confirm_stops: bool | UnsetType | None = UNSET  # Null means as its area has it.


class SetRoster(_Command, frozen=True, tag="set_roster"):
    """Replace a vehicle's shifts. Riders who no longer fit go to others. Null lifts all limits."""

    vehicle_id: VehicleId
    roster: Roster | None


class DropShift(_Command, frozen=True, tag="drop_shift"):
    """Take a vehicle off one shift, and give that shift's waiting riders to others."""

    vehicle_id: VehicleId
    during: datetime | None = None  # Any time in the shift, from its start on. By default now.


class Report(_Command, frozen=True, tag="report"):
    """What a driver tells: a `position`, a `delay_s`, or an event of one `request_id`."""

    vehicle_id: VehicleId
    kind: ReportKind
    position: Point | None = None
    delay_s: Seconds | None = None
    request_id: Id | None = None
    heading: Annotated[float, Meta(ge=0, le=360)] | None = None  # In degrees, clockwise from north.
    accuracy_m: Annotated[float, Meta(ge=0)] | None = None
    undoes: Tap | None = None  # What an `undo` takes back; by default, the last word on that rider.


class Breakdown(_Command, frozen=True, tag="breakdown"):
    """Retire a vehicle where it stands, and find others for its riders."""

    vehicle_id: VehicleId
    position: Point | None = None


class CancelRequest(_Command, frozen=True, tag="cancel_request"):
    """Cancel a ride that has not begun, even one whose request is still to come."""

    request_id: Id
    app: Id | None = None  # If given, only that app's request is cancelled.


class ChangeRequest(_Command, frozen=True, tag="change_request"):
    """Change what is given of a booking, in one step or not at all. Null takes a field back."""

    request_id: Id
    pickup: Point | UnsetType = UNSET
    dropoff: Point | UnsetType = UNSET
    pickup_time: datetime | UnsetType | None = UNSET
    arrive_by: datetime | UnsetType | None = UNSET
    passengers: Count | UnsetType = UNSET
    wheelchairs: Count | UnsetType = UNSET
    window_s: Seconds | UnsetType | None = UNSET
    dropoff_window_s: Seconds | UnsetType | None = UNSET
    max_ride_s: Seconds | UnsetType | None = UNSET
    pickup_name: PlaceName | UnsetType | None = UNSET
    dropoff_name: PlaceName | UnsetType | None = UNSET
    rider: RiderDetails | UnsetType | None = UNSET
    rider_ref: RiderRef | UnsetType | None = UNSET
    app: Id | None = None  # If given, only that app's request is changed.
    walk_s: WalkSeconds | UnsetType | None = UNSET
    stops_only: bool | UnsetType = UNSET


class SetWeeklyTrip(_Command, frozen=True, tag="set_weekly_trip"):
    """Add or replace a weekly trip; or with null, end it."""

    weekly_trip_id: WeeklyTripId
    trip: WeeklyTrip | None


class EraseRider(_Command, frozen=True, tag="erase_rider"):
    """Erase the name, phone and notes of a ride, of its other leg and of its weekly trip."""

    request_id: Id


class MoveRider(_Command, frozen=True, tag="move_rider"):
    """Give a waiting rider to a vehicle, if that keeps every promise."""

    request_id: Id
    vehicle_id: VehicleId


class CorrectRide(_Command, frozen=True, tag="correct_ride"):
    """Say what really happened. It outranks all that was reported or assumed before."""

    request_id: Id
    state: CorrectedState | None = None
    pickup_time: datetime | None = None
    dropoff_time: datetime | None = None
    vehicle_id: VehicleId | None = None  # That carries or carried the rider.
    note: Note | None = None


class TuneSorter(_Command, frozen=True, tag="tune_sorter"):
    """Fix the sorter's weights or its cut-off, or let it learn them again."""

    area: Id | None = None
    weights: Weights | Literal["learn"] | None = None
    cutoff: Cutoff | Literal["learn"] | None = None


Command: TypeAlias = (
    AddVehicle
    | ChangeVehicle
    | SetRoster
    | DropShift
    | Report
    | Breakdown
    | CancelRequest
    | ChangeRequest
    | SetWeeklyTrip
    | EraseRider
    | MoveRider
    | CorrectRide
    | TuneSorter
)
RideCommand: TypeAlias = CancelRequest | ChangeRequest | EraseRider | MoveRider | CorrectRide


def ride_named(command: Command) -> str | None:
    """Return the request that a command is about, if any."""
    if isinstance(command, Report):
        return None if command.kind in ("position", "delay") else command.request_id
    return command.request_id if isinstance(command, RideCommand) else None


class Refusal(Message, frozen=True):
    """Why a command was not carried out."""

    kind: Literal["invalid", "not_found", "conflict"]
    detail: str
    reason: Reason | None = None  # These three tell of a change that does not fit.
    earlier_time: datetime | None = None
    later_time: datetime | None = None


# A directed edge that a fix could be on, from index node `behind` to `node`, with its time and
# length. The fix lies `along_m` from its start, which may be beyond either end, and `aside_m` to
# one side. The bearing, in degrees, and the place are those of the edge's nearest point.
SPOT = np.dtype(
    [(name, "<i4") for name in ("behind", "node", "ms")]
    + [(name, "<f4") for name in ("m", "along_m", "aside_m", "bearing")]
    + [("lat", "<f8"), ("lon", "<f8")]
)


class RoutedCommand(Message, frozen=True, tag="command"):
    """A command on its way to the scheduler, in line with its area's requests."""

    topic = Topic.ROUTED
    command_id: str
    command: Command
    snapshot: str
    nodes: dict[str, int] = {}  # Where its places lie on the map, by field.  # noqa: RUF012
    refusal: Refusal | None = None
    copy: bool = False  # Of a cancellation whose request may be on its way to any area.
    spots: bytes = b""  # Of a reported position: rows of SPOT, the nearest first.
    was: TripRequest | None = None  # What routing has applied a change to, and the result.
    changed: RoutedRequest | None = None
