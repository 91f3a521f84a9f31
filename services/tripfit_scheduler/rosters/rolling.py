"""Adds shifts to the schedules as time passes, as far ahead as riders can book."""

from msgspec.structs import replace

from tripfit.messages import Message
from tripfit.rosters.shifts import Shift
from tripfit.schedules.duties import duty, last_until
from tripfit.schedules.paging import rows_on
from tripfit.schedules.stops import Stop, StopKind, as_stops
from tripfit.times import DAY_MS, LONG_AGO_MS, NEVER_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.state import Vehicle


class Roller:
    """It works about once a day, and leaves the stops that are there as they are."""

    def __init__(self, planner: Planner) -> None:
        self._planner, self._state = planner, planner.state
        self._ahead_ms = round(planner.settings.horizon_days * DAY_MS) + DAY_MS
        self.due_ms = NEVER_MS

    @property
    def until_ms(self) -> int:
        """How far ahead shifts are to be laid out now."""
        return self._planner.now_ms + self._ahead_ms + DAY_MS

    def look_again(self) -> None:
        """Have a round held as soon as the clock is set, if any vehicle has a roster."""
        if self._state.rostered:
            self.due_ms = LONG_AGO_MS + 1

    def expect(self, laid_until_ms: int) -> None:
        """Have a round held before a vehicle's shifts run short."""
        self.due_ms = min(self.due_ms, max(laid_until_ms - self._ahead_ms, LONG_AGO_MS + 1))

    def roll(self) -> list[Message]:
        """Hold a round. The fleet need not have been brought up to the clock."""
        messages, self.due_ms = self._state.start(self._planner.now_ms), NEVER_MS
        for number in sorted(self._state.rostered):
            messages += self._extend(number)
        return messages

    def _extend(self, number: int) -> list[Message]:
        state, now_ms = self._state, self._planner.now_ms
        if (roster := (vehicle := state.vehicles[number]).roster) is None or vehicle.retired:
            return []
        if now_ms < roster.laid_until_ms - self._ahead_ms:
            self.expect(roster.laid_until_ms)
            return []
        rows = state.fleet.rows(number)
        (last,) = as_stops(rows[-1:])
        end_ms = as_stops(rows[:1])[0].latest_ms
        if roster.laid_until_ms == LONG_AGO_MS:  # The clock has only now been set.
            roster, end_ms = roster.cut_at(now_ms), now_ms - 1
        from_ms, until_ms = roster.laid_until_ms, self.until_ms
        shifts = [it for it in roster.ahead(from_ms, until_ms) if it.start_ms >= from_ms]
        state.set_roster(number, replace(roster.pruned(now_ms), laid_until_ms=until_ms))
        self.expect(until_ms)
        end_ms = shifts[-1].end_ms if shifts else end_ms
        added = [stop for it in shifts for stop in duties_of(vehicle, it)]
        tail = self._planner.timed_from([replace(last, latest_ms=end_ms), *added], LONG_AGO_MS)
        rows = rows_on(rows.tobytes(), tail[1:].tobytes())
        last_until(rows, end_ms)
        return state.replace(number, rows)


def duties_of(vehicle: Vehicle, shift: Shift) -> list[Stop]:
    """Return the rows of a shift with no riders. It may start late, if the one before ends far."""
    assert vehicle.roster  # noqa: S101
    assert vehicle.base_node is not None  # noqa: S101
    nodes = dict(vehicle.roster.nodes)
    node = nodes[shift.start] if shift.start else vehicle.base_node
    kind = StopKind.END if shift.return_to else StopKind.END_ANYWHERE
    return [
        duty(StopKind.SHIFT_START, node, shift.start_ms, shift.end_ms),
        *(
            duty(StopKind.BREAK, node, it.opens_ms, it.latest_ms, it.length_ms)
            for it in shift.breaks
            if it.taken_ms is None
        ),
        duty(kind, nodes[shift.return_to] if shift.return_to else node, shift.end_ms, shift.end_ms),
    ]


def without_idle_shifts(stops: list[Stop]) -> list[Stop]:
    """Return a schedule less the shifts that have not begun, and come after its last rider."""
    last = max((k for k, it in enumerate(stops) if it.is_for_rider), default=0)
    starts = (k for k in range(last + 1, len(stops)) if stops[k].kind == StopKind.SHIFT_START)
    return stops[: next(starts, len(stops))]


def drop_idle_shifts(planner: Planner) -> list[Message]:
    """Take those shifts out of every schedule, as no more riders will come."""
    return [
        message
        for number in sorted(planner.state.rostered)
        for message in planner.replace(number, without_idle_shifts(planner.stops(number)))
    ]
