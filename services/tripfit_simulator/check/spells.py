"""Joins the rows of a vehicle with a roster to the shifts and breaks that are listed for it."""

from dataclasses import dataclass, field

from tripfit_simulator.check.day import Break, Shift
from tripfit_simulator.check.records import Stop


@dataclass(slots=True)
class Spell:
    """The rows from a `shift_start` to its `end`. The first is for the first shift, and so on."""

    shift: Shift | None
    stops: list[Stop]
    breaks: dict[Stop, Break | None] = field(default_factory=dict)  # Likewise in order.
    breaks_left: list[Break] = field(default_factory=list)


def spells_of(route: list[Stop], shifts: list[Shift]) -> tuple[list[Spell], list[Stop]]:
    """Return a vehicle's spells, and the rows that are in none."""
    spells: list[Spell] = []
    outside, listed = [], iter(shifts)
    for stop in route:
        if stop.kind == "shift_start":
            shift = next(listed, None)
            # A run may begin when it is too late for a break.
            owed = [it for it in shift.breaks if it.latest_ms >= route[0].time_ms] if shift else []
            spells.append(Spell(shift, [stop], breaks_left=owed))
        elif not spells or (spell := spells[-1]).stops[-1].kind == "end":
            outside.append(stop)
        else:
            spell.stops.append(stop)
            if stop.kind == "break":
                spell.breaks[stop] = spell.breaks_left.pop(0) if spell.breaks_left else None
    return spells, outside
