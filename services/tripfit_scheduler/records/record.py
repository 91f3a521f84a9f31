"""A ride as its history makes it, and what it adds to an area's totals."""

from datetime import timedelta

from msgspec.structs import replace

from tripfit.messages.notices import ACTIVE, Entry, Ride
from tripfit.schedules.promises import ending_breaks_promise, is_late
from tripfit.settings import Settings
from tripfit.store.batches import Totals
from tripfit.times import to_ms
from tripfit_scheduler.records.facts import Facts, facts_of

BY_PLAN, BY_DISPATCHER = "plan", "dispatcher"

_COUNTED = {
    "completed": "completed",
    "cancelled": "cancelled",
    "no_show": "no_shows",
    "failed": "failed",
}


def with_entry(ride: Ride, entry: Entry, settings: Settings) -> Ride:
    """Return the ride once one more thing has been said. A time that is yet to come is kept."""
    history = (*(ride.history or _told_before(ride)), entry)
    facts = facts_of(history, ride.wished_time or entry.time)
    is_active, pickup, dropoff = facts.state in ACTIVE, facts.pickup, facts.dropoff
    vehicle_id = facts.vehicle_id or _vehicle(ride, entry)
    if ride.vehicle_id not in (None, vehicle_id) and entry.kind != "moved":
        history += (Entry("moved", entry.time, entry.by, ride.vehicle_id),)
    return replace(
        ride,
        state=facts.state,
        vehicle_id=vehicle_id,
        pickup_time=pickup.time if pickup else ride.pickup_time if is_active else None,
        dropoff_time=dropoff.time if dropoff else ride.dropoff_time if is_active else None,
        pickup_assumed=bool(pickup and pickup.assumed),
        dropoff_assumed=bool(dropoff and dropoff.assumed),
        at_risk=ride.at_risk and is_active,
        promise_broken=_is_broken(ride, facts, settings),
        history=history,
    )


def boarded_ms(ride: Ride, settings: Settings) -> int | None:
    """Return when a ride's limit began to run, if it has."""
    facts = facts_of(ride.history, ride.wished_time) if ride.wished_time else None
    return facts and facts.pickup and _boarded_ms(ride, facts, settings)


def recount(totals: Totals, before: Ride, after: Ride) -> None:
    """Bring the totals into line with a ride's new record."""
    was, now = _counts(before), _counts(after)
    for name in was.keys() | now.keys():
        change = now.get(name, 0) - was.get(name, 0)
        setattr(totals, name, getattr(totals, name) + change)
        if change < 0:
            totals.taken_back[name] = totals.taken_back.get(name, 0) - change


def _vehicle(ride: Ride, entry: Entry) -> str | None:
    return entry.vehicle_id if entry.kind == "corrected" else ride.vehicle_id or entry.vehicle_id


def _counts(ride: Ride) -> dict[str, int]:
    counts = {"promises_broken": int(ride.promise_broken)}
    if ride.state in _COUNTED:
        counts[_COUNTED[ride.state]] = 1
    if ride.state != "scheduled" and ride.pickup_time and ride.wished_time:
        counts["picked_up"] = 1
        counts["wait_ms"] = max(to_ms(ride.pickup_time) - to_ms(ride.wished_time), 0)
    return counts


def _is_broken(ride: Ride, facts: Facts, settings: Settings) -> bool:
    pickup, dropoff = facts.pickup, facts.dropoff
    if ending_breaks_promise(facts.state) or (pickup and is_late(pickup.time, ride.pickup_by)):
        return True
    if not (pickup and dropoff):
        return False
    limit_s = ride.request.max_ride_s if ride.request else None
    ride_s = (to_ms(dropoff.time) - _boarded_ms(ride, facts, settings)) / 1000
    return is_late(dropoff.time, ride.alight_by) or (limit_s is not None and ride_s > limit_s)


def _boarded_ms(ride: Ride, facts: Facts, settings: Settings) -> int:
    assert facts.pickup  # noqa: S101
    boarding_ms = settings.boarding_ms(ride.request.wheelchairs if ride.request else 0)
    return to_ms(max(facts.pickup.ended, facts.pickup.time + timedelta(milliseconds=boarding_ms)))


def _told_before(ride: Ride) -> list[Entry]:
    """Make up for the history that an older store lacks. Who gave its times is not known."""
    began, ended = ride.pickup_time or ride.wished_time, ride.dropoff_time
    if ride.state == "scheduled" or began is None:
        return []
    entries = []
    if ride.pickup_time:
        entries.append(Entry("boarded", began, BY_PLAN, ride.vehicle_id, assumed=True))
    if ride.state == "completed" and ended:
        entries.append(Entry("alighted", ended, BY_PLAN, ride.vehicle_id, assumed=True))
    elif ride.pickup_time and ride.state != "on_board":
        entries.append(Entry("stranded", began, BY_DISPATCHER, ride.vehicle_id))
    if ride.state in ("cancelled", "no_show", "failed"):
        entries.append(Entry(ride.state, began, BY_DISPATCHER, ride.vehicle_id))
    return entries
