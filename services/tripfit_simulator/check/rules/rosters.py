"""The shifts and breaks of vehicles that have a roster."""

import math
from collections.abc import Iterator

from tripfit_simulator.check.day import Shift
from tripfit_simulator.check.places import is_same_place
from tripfit_simulator.check.records import Stop
from tripfit_simulator.check.run import Run
from tripfit_simulator.check.spells import Spell
from tripfit_simulator.check.violation import Kind, Violation, seconds

_DUTIES = {"shift_start", "break", "end"}


def nothing_is_done_between_shifts(run: Run) -> Iterator[Violation]:
    """Require each pick-up, drop-off, break and end to be in a shift of the vehicle's roster."""
    for stop in run.off_shift:
        if stop.has_rider or stop.kind in _DUTIES:
            yield stop.violation(Kind.OFF_SHIFT, f"the {stop.kind} is in no shift")
    for stop in run.stops:
        if (
            stop.kind in {"shift_start", "break"}
            and run.day.vehicle(stop.vehicle_id).shifts is None
        ):
            yield stop.violation(Kind.STRAY_STOP, "vehicles.csv gives the vehicle no roster")


def nobody_is_on_board_off_duty(run: Run) -> Iterator[Violation]:
    """Require a vehicle to be empty in a break, and when a shift starts or ends."""
    for name, route in run.routes.items():
        on_board: set[str] = set()
        for stop in route if run.day.vehicle(name).shifts is not None else ():
            if stop.kind == "pickup":
                on_board.add(stop.request_id)
            elif stop.has_rider:
                on_board.discard(stop.request_id)
            elif on_board and stop.kind in _DUTIES:
                kind = Kind.BROKEN_BREAK if stop.kind == "break" else Kind.OFF_SHIFT
                yield stop.violation(kind, f"{min(on_board)!r} is on board at the {stop.kind}")


def shifts_are_worked_as_listed(run: Run) -> Iterator[Violation]:
    """Require each shift to start and end at its times and places."""
    for spell in run.spells:
        first, last, shift = spell.stops[0], spell.stops[-1], spell.shift
        if shift is None:
            yield first.violation(Kind.OFF_SHIFT, "vehicles.csv has no further shift")
            continue
        if first.time_ms < shift.start_ms:
            message = f"starts {seconds(shift.start_ms - first.time_ms)} before its shift"
            yield first.violation(Kind.OFF_SHIFT, message)
        for stop in spell.stops:
            is_work = stop.kind in {"pickup", "dropoff", "end"}
            if is_work and (over_ms := _unexcused_ms(run, spell, stop, shift.end_ms)):
                message = f"the {stop.kind} is {seconds(over_ms)} after the shift's end"
                yield stop.violation(Kind.OFF_SHIFT, message)
        if last.kind != "end" and not _broke_down(spell):
            yield last.violation(Kind.MISSING_STOP, "the shift's last row is not its end")
        yield from _misplaced(first, last, shift)


def breaks_are_taken(run: Run) -> Iterator[Violation]:
    """Require each break to be taken within its window. The rule for legs sees to its length."""
    for spell in run.spells:
        for stop, listed in spell.breaks.items():
            if listed is None:
                yield stop.violation(Kind.STRAY_STOP, "vehicles.csv has no further break")
            elif (early_ms := listed.opens_ms - stop.time_ms) > 0:
                message = f"the break begins {seconds(early_ms)} before its window"
                yield stop.violation(Kind.BROKEN_BREAK, message)
            elif over_ms := _unexcused_ms(run, spell, stop, listed.latest_ms):
                message = f"the break ends {seconds(over_ms)} after its window"
                yield stop.violation(Kind.BROKEN_BREAK, message)
        for listed in () if _broke_down(spell) else spell.breaks_left:
            message = f"the shift lacks the break on line {listed.line} of vehicles.csv"
            yield spell.stops[0].violation(Kind.BROKEN_BREAK, message)


def _misplaced(first: Stop, last: Stop, shift: Shift) -> Iterator[Violation]:
    if shift.start and not is_same_place(first.point, shift.start):
        yield first.violation(Kind.WRONG_PLACE, "vehicles.csv gives another start")
    if shift.home and last.kind == "end" and not is_same_place(last.point, shift.home):
        yield last.violation(Kind.WRONG_PLACE, "vehicles.csv has it return elsewhere")


def _unexcused_ms(run: Run, spell: Spell, stop: Stop, by_ms: int) -> int:
    """Return how late a stop is, unless traffic, delays or the roster itself can be the cause."""
    over_ms = stop.time_ms - by_ms
    if over_ms <= 0 or run.summary.traffic:
        return 0
    has_worked = any(it.has_rider and it.line <= stop.line for it in spell.stops)
    return over_ms * (
        has_worked and over_ms > run.held_ms(stop.vehicle_id, -math.inf, stop.time_ms)
    )


def _broke_down(spell: Spell) -> bool:
    return any(it.kind == "breakdown" for it in spell.stops)
