"""What happened on a ride, by its history. What is reported always outranks what was assumed."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import chain
from typing import NamedTuple, cast

from tripfit.messages.notices import Entry, State
from tripfit_scheduler.records.standing_entries import Said, standing_entries

_FRESH = timedelta(minutes=2)  # An arrival that is told later than this sends no vehicle back.
_PLANNED = [("boarded", True), ("alighted", True)]
_STATES: tuple[State, ...] = ("scheduled", "on_board", "completed")


class Event(NamedTuple):
    """A stop that has been served."""

    time: datetime  # When it began.
    ended: datetime
    vehicle_id: str | None
    assumed: bool


class Facts(NamedTuple):
    """A ride's record. `vehicle_id` is None unless the history tells who has the rider."""

    state: State
    pickup: Event | None = None
    dropoff: Event | None = None
    vehicle_id: str | None = None


def facts_of(history: Sequence[Entry], wished: datetime) -> Facts:
    """Weigh all that has been said and assumed."""
    return _by_the_plan(history) or weighed(history, wished)


def _by_the_plan(history: Sequence[Entry]) -> Facts | None:
    """Tell the commonest story without weighing it: nobody has said a word of the ride."""
    stops = [it for it in history if it.kind != "moved"]
    if [(it.kind, it.assumed) for it in stops] != _PLANNED[: len(stops)]:
        return None
    events = [Event(it.time, it.time, it.vehicle_id, assumed=True) for it in stops]
    pickup, dropoff, *_ = *events, None, None
    return Facts(_STATES[len(stops)], pickup, dropoff, pickup and pickup.vehicle_id)


def weighed(history: Sequence[Entry], wished: datetime) -> Facts:
    """Do as `facts_of` does, for any history."""
    said = _without_overtaken(standing_entries(history))
    legs = _legs(said)
    pickup, boarding = _boarding(legs[0], wished), _boarding(legs[-1], wished)
    if reported := _of_kind(said, "alighted", assumed=False):
        dropoff = _alighting(said, reported[0])
        return Facts(
            "completed", _pickup_before(dropoff, pickup, said), dropoff, dropoff.vehicle_id
        )
    if ending := _ending(legs):
        was_carried = len(legs) > 1 and ending in legs[-1]
        return Facts(cast("State", ending.entry.kind), pickup if was_carried else None)
    if boarding is None:
        return Facts("stranded", pickup) if len(legs) > 1 else Facts("scheduled")
    if dropoff := _assumed_alighting(legs[-1], boarding):  # type: ignore[assignment]
        return Facts("completed", pickup, dropoff, boarding.vehicle_id)
    return Facts("on_board", pickup, None, boarding.vehicle_id)


def _of_kind(said: list[Said], kind: str, *, assumed: bool) -> list[Said]:
    return [it for it in said if it.entry.kind == kind and it.entry.assumed == assumed]


def _legs(said: list[Said]) -> list[list[Said]]:
    """Split the ride where a vehicle broke down with the rider inside."""
    legs: list[list[Said]] = [[]]
    for it in said:
        if it.entry.kind == "stranded":
            legs.append([])
        else:
            legs[-1].append(it)
    return legs


def _without_overtaken(said: list[Said]) -> list[Said]:
    """Drop what was assumed of a stop at which the driver says that they have only just arrived."""
    leg = _legs(said)[-1]
    taps = [it for it in leg if not it.entry.assumed]
    arrivals = [it for it in taps if it.entry.kind == "arrived" and _heard(it) - it.time <= _FRESH]
    if not arrivals or _of_kind(leg, "alighted", assumed=False):
        return said
    last = arrivals[-1]
    is_inside = any(it[:2] < last[:2] for it in _of_kind(leg, "boarded", assumed=False))
    void = ("alighted",) if is_inside else ("boarded", "alighted")
    return [
        it
        for it in said
        if not (
            it.entry.assumed and it.entry.kind in void and it.number < last.number and it in leg
        )
    ]


def _heard(it: Said) -> datetime:
    return it.entry.heard or it.entry.time


def _arrival_before(said: list[Said], tap: Said) -> Said | None:
    own = [
        it
        for it in said[: said.index(tap)]
        if it.entry.vehicle_id == tap.entry.vehicle_id and not it.entry.assumed
    ]
    return own[-1] if own and own[-1].entry.kind == "arrived" and not tap.is_exact else None


def _boarding(leg: list[Said], wished: datetime) -> Event | None:
    """Return the first reported boarding, or else the last assumed. It counts from the arrival."""
    if reported := _of_kind(leg, "boarded", assumed=False):
        tap = next((it for it in reported if it.is_exact), reported[0])
        arrival = _arrival_before(leg, tap)
        began = min(tap.time, max(arrival.time, wished)) if arrival else tap.time
        return Event(began, tap.time, tap.entry.vehicle_id, assumed=False)
    assumed = _of_kind(leg, "boarded", assumed=True)[-1:]
    return next(
        (Event(it.time, it.time, it.entry.vehicle_id, assumed=True) for it in assumed), None
    )


def _alighting(said: list[Said], tap: Said) -> Event:
    arrival = _arrival_before(said, tap)
    # With no word of the pick-up, a lone arrival may have been there.
    if arrival and any(not it.entry.assumed for it in said[: said.index(arrival)]):
        return Event(arrival.time, tap.time, tap.entry.vehicle_id, assumed=False)
    return Event(tap.time, tap.time, tap.entry.vehicle_id, assumed=False)


def _pickup_before(dropoff: Event, pickup: Event | None, said: list[Said]) -> Event:
    """Whoever got off had got on, though nobody may have said when."""
    if pickup and pickup.time <= dropoff.time:
        return pickup
    time = min([dropoff.time, *(it.time for it in _of_kind(said, "arrived", assumed=False))])
    return Event(time, time, dropoff.vehicle_id, assumed=True)


def _ending(legs: list[list[Said]]) -> Said | None:
    """Return how the ride ended early, unless a driver has had the rider all the same."""
    for kind in ("cancelled", "failed", "no_show"):
        for k, leg in enumerate(legs):
            boardings = _of_kind([*chain(*legs[k:])], "boarded", assumed=False)
            for ending in _of_kind(leg, kind, assumed=False):
                if all(_outranks(ending, it) for it in boardings):
                    return ending
    return None


def _outranks(ending: Said, boarding: Said) -> bool:
    """Let a driver put their own slip right, but not another's word."""
    is_own = (ending.entry.kind, ending.entry.vehicle_id) == ("no_show", boarding.entry.vehicle_id)
    return boarding[:2] < ending[:2] and (ending.is_exact or is_own)


def _assumed_alighting(leg: list[Said], boarding: Event) -> Event | None:
    """Return the drop-off by the plan. A later boarding than the plan knew of puts it off."""
    if not (assumed := _of_kind(leg, "alighted", assumed=True)):
        return None
    last = max(assumed, key=lambda it: it.number)
    time = last.time
    late_news = [it for it in _of_kind(leg, "boarded", assumed=False) if it.number > last.number]
    if late_news and late_news[0].time == boarding.ended:
        planned = [it.time for it in _of_kind(leg, "boarded", assumed=True)] or [boarding.time]
        time = max(time + max(boarding.time - planned[-1], timedelta()), boarding.ended)
        if time > _heard(late_news[0]):
            return None
    return Event(time, time, boarding.vehicle_id, assumed=True)
