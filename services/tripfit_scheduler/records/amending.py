"""What a tap or a correction does to a ride's record, and what the schedules must then show."""

from typing import NamedTuple

from msgspec.structs import replace

from tripfit.messages.commands import CorrectRide, Report, RoutedCommand
from tripfit.messages.notices import ACTIVE, Entry, Ride
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit.times import NEVER_MS, s_to_ms, to_datetime, to_ms
from tripfit_scheduler.drivers.standing import Standing
from tripfit_scheduler.records.record import boarded_ms, with_entry
from tripfit_scheduler.records.standing_entries import standing_entries
from tripfit_scheduler.records.statements import entry_of_correction, entry_of_tap


class Amendment(NamedTuple):
    """The ride afterwards; and either where that leaves the rider, or why nothing has changed."""

    ride: Ride
    standing: Standing | None = None
    unchanged: str | None = None


def amendment(
    ride: Ride, told: Report | CorrectRide, routed: RoutedCommand, settings: Settings, now_ms: int
) -> Amendment:
    """Weigh what is told, or raise a RefusedError."""
    now = to_datetime(now_ms)
    if isinstance(told, Report):
        entry = entry_of_tap(ride, told, now)
        if _is_repeat(entry, ride.history):
            return Amendment(ride, unchanged="This report has been heard before.")
    else:
        entry = entry_of_correction(ride, told, now)
    after = with_entry(ride, entry, settings)
    if _is_news(ride, after, entry):
        trip = _trip(after, routed.nodes, settings)
        began_ms = boarded_ms(after, settings)
        return Amendment(
            after, Standing(ride.request_id, after.state, after.vehicle_id, trip, began_ms)
        )
    return Amendment(after, unchanged=_why_not(after, entry))


def _is_repeat(entry: Entry, history: tuple[Entry, ...]) -> bool:
    """Tell a repeat from a tap that is undone and made again while a replay's clock stands."""
    same = [
        k for k, it in enumerate(history) if replace(it, by=entry.by, heard=entry.heard) == entry
    ]
    if not same:
        return False
    since = history[same[-1] + 1 :]
    return entry.heard is not None or not any(
        it.time == entry.time and not it.assumed for it in since
    )


def _is_news(before: Ride, after: Ride, entry: Entry) -> bool:
    if entry.kind == "arrived" and after.state in ACTIVE and entry.vehicle_id == after.vehicle_id:
        return True
    if entry.kind == "undo":
        return len(standing_entries(after.history)) < len(standing_entries(before.history))
    return replace(after, history=before.history) != before


def _why_not(ride: Ride, entry: Entry) -> str:
    if entry.kind == "undo":
        return f"{entry.vehicle_id!r} has said nothing of {ride.request_id!r} that it could undo."
    if entry.kind == "corrected":
        return "The record says so already."
    return (
        f"{ride.request_id!r} is {ride.state} with {ride.vehicle_id!r}, and stays so. "
        "If that is wrong, undo the tap that said so, or have the operator correct the ride."
    )


def _trip(ride: Ride, nodes: dict[str, int], settings: Settings) -> Trip | None:
    request, times = ride.request, (ride.wished_time, ride.pickup_by, ride.alight_by)
    if request is None or "pickup" not in nodes:
        return None
    wished_ms, pickup_by_ms, dropoff_by_ms = (to_ms(it) for it in times if it)
    return Trip(
        pickup_node=nodes["pickup"],
        dropoff_node=nodes["dropoff"],
        direct_ms=0,  # Only a search needs it.
        wished_ms=wished_ms + s_to_ms(ride.pickup_walk.walk_s if ride.pickup_walk else 0),
        pickup_by_ms=pickup_by_ms,
        dropoff_by_ms=dropoff_by_ms,
        boarding_ms=settings.boarding_ms(request.wheelchairs),
        seats=request.passengers,
        wheelchairs=request.wheelchairs,
        max_ride_ms=NEVER_MS if request.max_ride_s is None else s_to_ms(request.max_ride_s),
    )
