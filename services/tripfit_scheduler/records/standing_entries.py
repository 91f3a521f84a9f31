"""Which entries of a ride's history still stand, after its corrections and what was taken back."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple, get_args

from msgspec.structs import replace

from tripfit.messages.commands import Tap
from tripfit.messages.notices import Entry

TAPS: tuple[Tap, ...] = get_args(Tap)
ENDINGS = ("cancelled", "failed", "no_show")

_BEFORE_BOARDING = ("scheduled", "cancelled", "no_show")


class Said(NamedTuple):
    """An entry, and its place in the order of hearing. Sorted, they are in the order of events."""

    time: datetime
    number: int
    entry: Entry
    is_exact: bool = False  # An operator gave the time of the stop itself.


def standing_entries(history: Sequence[Entry]) -> list[Said]:
    """Return them in the order of events. That in which reports came makes no difference."""
    said = [Said(it.time, number, it) for number, it in enumerate(history)]
    for correction in (it for it in tuple(said) if it.entry.kind == "corrected"):
        said = [it for it in said if not _overrules(correction, it)]
        said += _as_entries(correction)
    standing: list[Said] = []
    for it in sorted(said, key=lambda it: it[:2]):
        if it.entry.kind == "undo":
            standing = _undone(standing, it)
        elif it.entry.kind not in ("corrected", "changed", "moved"):
            standing.append(it)
    return standing


def _overrules(correction: Said, other: Said) -> bool:
    """Tell whether a correction takes the place of an entry, even of one that comes in later."""
    told, kind = correction.entry, other.entry.kind
    is_earlier = other.time < correction.time and not other.entry.assumed
    if not (other.number < correction.number or is_earlier):
        return False
    if kind in ("arrived", "boarded"):
        is_replaced = told.pickup_time is not None and kind == "boarded"
        return is_replaced or told.state in _BEFORE_BOARDING
    if kind == "alighted":
        return told.dropoff_time is not None or told.state != "completed"
    return kind in (*ENDINGS, "stranded") and kind != told.state


def _as_entries(correction: Said) -> Iterator[Said]:
    told, number = correction.entry, correction.number
    if told.pickup_time:
        yield Said(told.pickup_time, number, replace(told, kind="boarded"), is_exact=True)
    if told.dropoff_time:
        yield Said(told.dropoff_time, number, replace(told, kind="alighted"), is_exact=True)
    if told.state in ENDINGS:
        yield Said(told.time, number, replace(told, kind=told.state), is_exact=True)


def _undone(standing: list[Said], undo: Said) -> list[Said]:
    """Take out a driver's latest tap, its repeats, and what the plan had assumed of that stop."""
    own = [
        it
        for it in standing
        if it.entry.vehicle_id == undo.entry.vehicle_id
        and it.entry.kind in TAPS
        and not (it.entry.assumed or it.is_exact)
    ]
    kind = undo.entry.undoes or (own[-1].entry.kind if own else None)
    gone = [it for it in own if it.entry.kind == kind]
    if kind == "arrived":  # A ride has two.
        gone = gone[-1:]
    elif gone:
        void = ("alighted",) if kind == "alighted" else ("boarded", "alighted")
        gone += [
            it
            for it in standing
            if it.entry.assumed and it.entry.kind in void and it.number < undo.number
        ]
    return [it for it in standing if it not in gone]
