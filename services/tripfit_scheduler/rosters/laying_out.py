"""Makes a vehicle's schedule anew for a changed roster, keeping the riders who still fit."""

from collections.abc import Collection

from msgspec.structs import replace

from tripfit.rosters.shifts import Shift, shifts_of
from tripfit.rosters.state import RosterState
from tripfit.schedules.duties import duty, opens_ms
from tripfit.schedules.stops import Stop, StopKind
from tripfit.times import NEVER_MS
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rosters.breaks import Times, is_no_later, on_board, times_of, with_break
from tripfit_scheduler.rosters.rolling import duties_of
from tripfit_scheduler.state import Vehicle


def laid_out(
    planner: Planner, vehicle: Vehicle, old: list[Stop], until_ms: int, *, is_working: bool
) -> tuple[RosterState, list[Stop]]:
    """Return the vehicle's roster with its record up to date, and the stops that go with it.

    Those on board stay. A shift that has not changed keeps its stops.
    """
    assert vehicle.roster  # noqa: S101
    now_ms, spells = planner.now_ms, _spells(old)
    roster, stops = vehicle.roster.cut_at(now_ms), [replace(old[0], latest_ms=NEVER_MS)]
    shifts: list[list[Stop]] = []
    if spells and spells[0][-1].is_end and spells[0][-1].earliest_ms <= now_ms:
        stops += spells.pop(0)  # It is over but for some late stops, whatever the roster says.
    elif is_working and (going_on := _going_on(roster, old, now_ms)):
        roster = going_on
        shifts.append(duties_of(vehicle, roster.worked[-1])[1:])
    elif is_working or on_board(old):
        shifts.append([duty(StopKind.END_ANYWHERE, old[0].node, now_ms, now_ms)])
    shifts += [duties_of(vehicle, it) for it in roster.ahead(now_ms, until_ms)]

    unchanged = {_gist(it): it for it in spells}
    kept = [unchanged.pop(_gist(it), None) for it in shifts]
    loose = [it for spell in spells if _gist(spell) in unchanged for it in spell if it.is_for_rider]
    before = times_of(old)
    for duties, spell in zip(shifts, kept, strict=True):
        filled = spell or _filled(planner, stops[-1], duties, loose, before)
        taken = {it.booking for it in filled}
        loose = [it for it in loose if it.booking not in taken]
        stops += filled
    stops[0].latest_ms = stops[-1].earliest_ms if len(stops) > 1 else now_ms - 1
    return roster, planner.relinked(stops)


def _spells(stops: list[Stop]) -> list[list[Stop]]:
    """Cut the stops to come after each end of a shift."""
    spells: list[list[Stop]] = [[]]
    for stop in stops[1:]:
        spells[-1].append(stop)
        if stop.is_end:
            spells.append([])
    return [it for it in spells if it]


def _gist(spell: list[Stop]) -> frozenset[tuple[int, ...]]:
    return frozenset(
        (it.booking, it.latest_ms, it.dwell_ms, 0 if it.floats else it.node)
        for it in spell
        if it.is_duty
    )


def _going_on(roster: RosterState, old: list[Stop], now_ms: int) -> RosterState | None:
    """Let a shift that was just cut run on, if the rules have one now. No break is given twice."""
    if not (found := shifts_of(roster.rules, roster.zone, now_ms, now_ms + 1)):
        return None
    worked, so_far = roster.worked, Shift(now_ms, now_ms)
    if roster.latest_ms[1] == now_ms:
        worked, so_far = worked[:-1], worked[-1]
    owed = {opens_ms(it.booking) for it in old[1:] if it.is_break}
    due = [
        it
        for it in found[0].breaks
        if it.opens_ms in owed
        or (
            it.latest_ms >= now_ms
            and not any(it.opens_ms <= (had.taken_ms or 0) < it.closes_ms for had in so_far.breaks)
        )
    ]
    shift = replace(found[0], start_ms=so_far.start_ms, breaks=(*so_far.breaks, *due))
    return replace(roster, worked=(*worked, shift))


def _filled(
    planner: Planner, after: Stop, duties: list[Stop], loose: list[Stop], before: Times
) -> list[Stop]:
    """Return a shift's stops, with those of the loose riders who fit it in their old order."""
    first, last = duties[0], duties[-1]
    opens = first.earliest_ms if first.kind == StopKind.SHIFT_START else after.time_ms
    wanted = [
        it.booking
        for it in loose
        if it.is_pickup and it.time_ms <= last.latest_ms and max(it.latest_ms, it.time_ms) >= opens
    ]
    riders = on_board([after, *loose])
    after = replace(after, latest_ms=NEVER_MS)

    def fitted(bookings: Collection[int], times: Times | None) -> list[Stop] | None:
        own = [it for it in loose if it.booking in bookings]
        return _with_duties(planner, after, duties, own, times)

    best = fitted(riders, None) or []
    times = {**before} | {key: max(ms, before.get(key, ms)) for key, ms in times_of(best).items()}
    if wanted and (whole := fitted({*riders, *wanted}, times)):
        return whole[1:]
    for booking in wanted:
        if found := fitted({*riders, booking}, times):
            best = found
            riders.add(booking)
    return best[1:]


def _with_duties(
    planner: Planner, after: Stop, duties: list[Stop], own: list[Stop], times: Times | None
) -> list[Stop] | None:
    """Put riders' stops in a shift, unless a stop is then later than `times` allows.

    With no `times`, the breaks simply follow the riders.
    """
    start = [it for it in duties if it.kind == StopKind.SHIFT_START]
    breaks, end = [it for it in duties if it.is_break], duties[-1]
    if times is None:
        return planner.retimed(_floated([after, *start, *own, *breaks, end]))
    stops = planner.retimed(_floated([after, *start, *own, end]))
    for rest in breaks:
        tried = with_break(planner, stops, rest)
        if not (stops := next((it for it in tried if is_no_later(it, times)), [])):
            return None
    return stops if is_no_later(stops, times) else None


def _floated(stops: list[Stop]) -> list[Stop]:
    placed = stops[:1]
    for stop in stops[1:]:
        placed.append(replace(stop, node=placed[-1].node) if stop.floats else stop)
    return placed
