"""A roster in force. It is stored with its vehicle, so it holds rules, and no shift to come."""

from collections.abc import Callable
from datetime import UTC, tzinfo
from typing import Self
from zoneinfo import ZoneInfo

from msgspec import Struct
from msgspec.structs import replace

from tripfit.messages import Point
from tripfit.messages.rosters import Roster
from tripfit.rosters.shifts import Shift, shifts_of, without_past
from tripfit.times import DAY_MS, LONG_AGO_MS

REMEMBERED_MS = 35 * DAY_MS

_NEXT_WITHIN_MS = (2 * DAY_MS, 8 * DAY_MS, 400 * DAY_MS)


class RosterState(Struct, frozen=True, gc=False, omit_defaults=True):
    """The rules hold from `since_ms` on. What came before is in `worked`."""

    rules: Roster
    timezone: str | None
    nodes: tuple[tuple[Point, int], ...] = ()  # Where its places lie on the map.
    since_ms: int = LONG_AGO_MS
    laid_until_ms: int = LONG_AGO_MS  # Shifts that start earlier are in the schedule, or past.
    worked: tuple[Shift, ...] = ()  # Those that have begun, with the breaks that were taken.
    resumes_ms: int = LONG_AGO_MS  # The end of the latest break.

    @property
    def zone(self) -> tzinfo:
        """The clock that the rules go by."""
        return ZoneInfo(self.timezone) if self.timezone else UTC

    @property
    def latest_ms(self) -> tuple[int, int]:
        """The start and end of the shift that has begun last."""
        last = self.worked[-1] if self.worked else Shift(LONG_AGO_MS, LONG_AGO_MS)
        return last.start_ms, last.end_ms

    def ahead(self, from_ms: int, until_ms: int) -> list[Shift]:
        """Return the shifts yet to begin that reach into the time between two others."""
        free_ms = max(self.since_ms, self.latest_ms[1])
        if (from_ms := max(from_ms, free_ms)) >= until_ms:
            return []
        return [it.since(free_ms) for it in shifts_of(self.rules, self.zone, from_ms, until_ms)]

    def between(self, from_ms: int, until_ms: int) -> list[Shift]:
        """Do the same, with those that have begun."""
        begun = [it for it in self.worked if it.end_ms > from_ms and it.start_ms < until_ms]
        return begun + self.ahead(from_ms, until_ms)

    def span_ms(self, at_ms: int) -> tuple[int, int]:
        """Return the start and end of the shift at a time, or else the next, or else the last."""
        for ahead_ms in _NEXT_WITHIN_MS if at_ms > LONG_AGO_MS else ():
            if found := self.between(at_ms, at_ms + ahead_ms):
                return found[0].start_ms, found[0].end_ms
        return self.latest_ms if self.worked else (LONG_AGO_MS, self.since_ms)

    def with_shift_begun(self, start_ms: int) -> Self:
        """Put a shift on record."""
        return replace(self, worked=(*self.worked, *self.ahead(start_ms, start_ms + 1)))

    def with_break_begun(self, opens_ms: int, at_ms: int) -> Self:
        """Put a break of the latest shift on record."""
        for shift in self.worked[-1:]:
            for found in (it for it in shift.breaks if it.opens_ms == opens_ms):
                taken = replace(found, taken_ms=at_ms)
                breaks = tuple(taken if it is found else it for it in shift.breaks)
                worked = (*self.worked[:-1], replace(shift, breaks=breaks))
                return replace(self, worked=worked, resumes_ms=at_ms + found.length_ms)
        return self

    def cut_at(self, now_ms: int) -> Self:
        """End the shift that is under way, and have none in the schedule."""
        worked = self.worked
        if self.latest_ms[1] > now_ms:
            *before, last = worked
            taken = tuple(it for it in last.breaks if it.taken_ms is not None)
            cut = replace(last, end_ms=now_ms, breaks=taken)
            worked = (*before, cut) if last.start_ms < now_ms or taken else tuple(before)
        return replace(self, worked=worked, since_ms=now_ms, laid_until_ms=now_ms)

    def pruned(self, now_ms: int) -> Self:
        """Forget the rules that have made all their shifts, and the shifts of long ago."""
        done_ms = min(max(self.since_ms, self.latest_ms[1]), now_ms)
        worked = tuple(it for it in self.worked if it.end_ms > now_ms - REMEMBERED_MS)
        rules = without_past(self.rules, self.zone, done_ms)
        return replace(self, rules=rules, worked=worked, since_ms=done_ms)

    def on_map(self, node_at: Callable[[float, float], int]) -> Self:
        """Find the places on another map."""
        return replace(self, nodes=tuple((it, node_at(it.lat, it.lon)) for it, _ in self.nodes))
