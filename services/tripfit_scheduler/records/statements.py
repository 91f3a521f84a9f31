"""Turns a driver's tap or an operator's correction into an entry, or refuses it."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from tripfit.messages.commands import CorrectRide, Refusal, Report
from tripfit.messages.notices import Entry, Ride, State
from tripfit.times import to_datetime, to_ms
from tripfit_scheduler.planner import RefusedError, conflict

_EARLIEST = timedelta(minutes=30)  # Before the wished time. Any earlier, it is the wrong rider.
_MOST_ENTRIES = 200


def entry_of_tap(ride: Ride, report: Report, now: datetime) -> Entry:
    """Return what a driver says, if it is theirs to say."""
    name, vehicle_id, time = ride.request_id, report.vehicle_id, _utc(report.time, now)
    if not ride.has_had(vehicle_id) or _is_too_late(ride, report, time):
        detail = f"{name!r} is not a rider of {vehicle_id!r}. See its stops."
        raise conflict(detail)
    if report.kind != "undo" and ride.wished_time and time < ride.wished_time - _EARLIEST:
        detail = (
            f"{name!r} is not due until {ride.wished_time.isoformat()}, so {report.kind} at "
            f"{time.isoformat()} is too early. Check the rider and the time."
        )
        raise conflict(detail)
    if len(ride.history) >= _MOST_ENTRIES:
        detail = f"{name!r} has had {_MOST_ENTRIES} reports. Ask the operator to correct the ride."
        raise conflict(detail)
    assert report.kind not in ("position", "delay")  # noqa: S101
    undoes = report.undoes if report.kind == "undo" else None
    heard = now if now > time else None
    return Entry(report.kind, time, report.by or "driver", vehicle_id, heard, undoes=undoes)


def _is_too_late(ride: Ride, report: Report, time: datetime) -> bool:
    # A rider who has been told of another vehicle need not be there for this one.
    if report.kind != "no_show" or report.vehicle_id == ride.vehicle_id:
        return False
    return not any(
        it.kind == "moved" and it.vehicle_id == report.vehicle_id and time <= it.time
        for it in ride.history
    )


def entry_of_correction(ride: Ride, told: CorrectRide, now: datetime) -> Entry:
    """Return what an operator says, if it makes a whole record."""
    if ride.status != "accepted":
        detail = f"{ride.request_id!r} is {ride.state}, so there is no ride to correct."
        raise conflict(detail)
    pickup, dropoff = (
        it and to_datetime(to_ms(it)) for it in (told.pickup_time, told.dropoff_time)
    )
    state = told.state or _implied_state(ride, told)
    vehicle_id = told.vehicle_id or ride.vehicle_id
    if state in ("on_board", "completed") and (told.vehicle_id or ride.state == "stranded"):
        pickup = pickup or _happened(ride)[0]  # So that the record names this vehicle.
        dropoff = dropoff or (_happened(ride)[1] if state == "completed" else None)
    entry = Entry(
        "corrected",
        now,
        told.by or "operator",
        vehicle_id,
        state=state,
        pickup_time=pickup,
        dropoff_time=dropoff,
        note=told.note,
    )
    if problem := next(_problems(ride, entry, told), None):
        raise RefusedError(Refusal("invalid", problem))
    return entry


def _implied_state(ride: Ride, told: CorrectRide) -> State:
    if told.dropoff_time:
        return "completed"
    return "on_board" if told.pickup_time and not _happened(ride)[0] else ride.state


def _happened(ride: Ride) -> tuple[datetime | None, datetime | None]:
    return (
        None if ride.state == "scheduled" else ride.pickup_time,
        ride.dropoff_time if ride.state == "completed" else None,
    )


def _problems(ride: Ride, entry: Entry, told: CorrectRide) -> Iterator[str]:
    state, is_carried = entry.state, entry.state in ("on_board", "completed")
    if told.pickup_time and state in ("scheduled", "cancelled", "no_show"):
        yield f"A ride that is {state} has no pick-up. Leave out pickup_time."
    if told.dropoff_time and state != "completed":
        yield f"A ride that is {state} has no drop-off. Leave out dropoff_time."
    if told.vehicle_id and state == ride.state and state in ("scheduled", "stranded"):
        yield "The rider is still waiting. Move them to that vehicle instead."
    if not entry.vehicle_id and (is_carried or state == "scheduled"):
        yield "The ride has no vehicle. Give vehicle_id."
    if is_carried:
        yield from _problems_of_times(ride, entry)


def _problems_of_times(ride: Ride, entry: Entry) -> Iterator[str]:
    had = _happened(ride)
    times = {"pickup_time": entry.pickup_time or had[0]}
    if entry.state == "completed":
        times["dropoff_time"] = entry.dropoff_time or had[1]
    for name, time in times.items():
        if time is None:
            yield f"A ride that is {entry.state} has a {name}. Give {name}."
        elif time > entry.time:
            yield f"{name} is {time.isoformat()}, which is yet to come. Give a past one."
    if (given := [it for it in times.values() if it]) != sorted(given):
        pickup, dropoff = (it.isoformat() for it in given)
        yield f"The drop-off at {dropoff} would come before the pick-up at {pickup}. Give both."


def _utc(time: datetime | None, now: datetime) -> datetime:
    return min(to_datetime(to_ms(time)), now) if time else now
