"""One driver, who follows the list last heard. There is no I/O here, and no clock."""

from tripfit.messages import Point, Visit
from tripfit.messages.commands import Breakdown, Report, ReportKind
from tripfit.roads.approaches import ANYWHERE
from tripfit.schedules.stops import KIND_NAMES, StopKind
from tripfit.settings import Settings
from tripfit.times import LONG_AGO_MS, MINUTE_MS, NEVER_MS, s_to_ms, to_datetime
from tripfit_simulator.street.car import Car
from tripfit_simulator.street.errands import Duty, Errand, Errands
from tripfit_simulator.street.kerb import Kerb
from tripfit_simulator.street.phone import Phone
from tripfit_simulator.street.world import World

# With time to spare, a driver allows this many times the usual drive, and a little more.
_CAUTION, _SPARE_MS = 1.5, 2 * MINUTE_MS


class Driver:
    """Call `act` at `next_ms` or later, and `hear` with each new list."""

    def __init__(
        self,
        world: World,
        kerb: Kerb,
        settings: Settings,
        vehicle_id: str,
        duty: Duty,
        node: int,
        now_ms: int,
    ) -> None:
        self.vehicle_id, self.errands = vehicle_id, Errands(duty)
        self.car = Car(world, vehicle_id, node)
        chance, on_ms = world.chance(f"phone {vehicle_id}"), max(now_ms, duty.start_ms)
        self.phone = Phone(vehicle_id, chance, settings.silence_s, on_ms)
        self._kerb, self._settings = kerb, settings
        self._busy_ms = self._step_ms = duty.start_ms if duty.start_ms > LONG_AGO_MS else now_ms
        self._unheard: list[Errand] | None = None
        self._goal: Errand | None = None
        self._sets_off_ms, self._has_arrived = LONG_AGO_MS, False
        self._owed_tap: tuple[ReportKind, str] | None = None  # Due when the boarding time is over.
        self._ended_ms: int | None = None  # The end of the shift that is over.
        self._note("start", self._busy_ms)

    @property
    def next_ms(self) -> int:
        """When something next happens, unless a new list comes first. NEVER_MS if nothing will."""
        return min(self._step_ms, self.phone.next_ms)

    @property
    def busy_until_ms(self) -> int:
        """When the present block, boarding or hold-up ends."""
        return self._busy_ms

    def hear(self, listed: list[Errand], now_ms: int) -> None:
        """Take a new list: at once, or at the end of a dead spot."""
        if not self.phone.has_signal(now_ms):
            self._unheard = listed
            return
        self._unheard = None
        if listed != self.errands.listed:
            self.errands.hear(listed, now_ms)
            self._think_again(now_ms)

    def change_duty(self, duty: Duty, now_ms: int) -> None:
        """Take a new size or shift."""
        if duty != (old := self.errands.duty):
            self.errands.duty = duty
            if old.start_ms == self._busy_ms > now_ms:
                self._busy_ms = max(now_ms, duty.start_ms)
            self.phone.hurry(max(now_ms, duty.start_ms))
            self._think_again(now_ms)

    def go_home(self, now_ms: int) -> None:
        """Drop all errands but what is left of the shift."""
        rest = self.errands.rest_of_shift()
        self.errands.hear([])
        self.hear(rest, now_ms)
        self._think_again(now_ms)

    def hold_up(self, delay_s: float, now_ms: int) -> None:
        """Stand still for a while at the next junction, and report it."""
        self.phone.tell_delay(delay_s, now_ms)
        if now_ms < self.errands.duty.start_ms:
            self._busy_ms = max(self._busy_ms, now_ms + s_to_ms(delay_s))
        else:
            self._busy_ms = max(self._busy_ms, now_ms) + s_to_ms(delay_s)
        self._step_ms = max(self._step_ms, self._busy_ms)

    def break_down(self, now_ms: int) -> int:
        """Drive no further than the next junction. Return when it is reached."""
        self._step_ms = self._busy_ms = NEVER_MS
        return max(now_ms, self.car.arrives_ms)

    def call_for_help(self, now_ms: int) -> list[Report | Breakdown]:
        """Let the riders out after a breakdown. Return the taps still owed, and the call."""
        self._tap_if_owed(now_ms)
        at_ms = max(now_ms, self.errands.duty.start_ms)
        self._note("breakdown", at_ms)
        for request_id in self.errands.on_board:
            self._note("stranded", at_ms, request_id)
        place, time = Point(*self.car.position(at_ms)), to_datetime(now_ms)
        return [*self.phone.switch_off(), Breakdown(self.vehicle_id, place, time=time)]

    def act(self, now_ms: int) -> list[Report]:
        """Do all that is due, and return what the phone sends."""
        while self._step_ms <= now_ms:
            self._step_ms = self._step(self._step_ms)
        if self._unheard is not None:
            self.hear(self._unheard, now_ms)
        return self.phone.send(self.car, now_ms)

    def _think_again(self, now_ms: int) -> None:
        self._step_ms = min(self._step_ms, max(now_ms, self._busy_ms))

    def _step(self, now_ms: int) -> int:
        """Do one thing, and return when the next is due."""
        self._tap_if_owed(now_ms)
        goal = self.errands.first() or self._way_home()
        if goal != self._goal:
            self._aim_at(goal, now_ms)
        if goal is None:
            return self._rest(now_ms)
        if goal.place in (self.car.place, ANYWHERE):
            return self._at_goal(goal, now_ms)
        if now_ms < self._sets_off_ms:
            return self._sets_off_ms
        self.phone.hurry(now_ms)
        self._busy_ms = self.car.drive_towards(goal.place, now_ms)
        return self._busy_ms

    def _way_home(self) -> Errand | None:
        duty = self.errands.duty
        if duty.home is None or duty.end_ms == self._ended_ms:
            return None
        return Errand(StopKind.END, duty.home, from_ms=duty.end_ms)

    def _aim_at(self, goal: Errand | None, now_ms: int) -> None:
        if self.car.has_driven:
            self._note("turn", now_ms)
        self._goal, self._has_arrived, self._sets_off_ms = goal, False, now_ms
        if goal and goal.from_ms > now_ms and goal.place != ANYWHERE and not self.errands.on_board:
            drive_ms = self.car.expects_ms(goal.place, goal.from_ms)
            self._sets_off_ms = goal.from_ms - round(_CAUTION * drive_ms) - _SPARE_MS
        if goal and goal.kind == StopKind.SHIFT_START:
            self.phone.pause_until(self._sets_off_ms)

    def _rest(self, now_ms: int) -> int:
        if now_ms < (end_ms := self.errands.duty.end_ms):
            return end_ms
        if self.phone.has_signal(now_ms):
            self.phone.pause_until(NEVER_MS)
            return NEVER_MS
        return self.phone.next_ms + 1  # The list may have changed in the dead spot.

    def _at_goal(self, goal: Errand, now_ms: int) -> int:
        if goal.duty:
            return self._do_duty(goal, now_ms)
        if goal.kind == StopKind.PICKUP:
            return self._fetch(goal, now_ms)
        if goal.kind == StopKind.END:
            return self._end_shift(goal, now_ms)
        if goal.kind == StopKind.DROPOFF:
            self._note("dropoff", now_ms, goal.request_id)
            self.phone.tap("alighted", goal.request_id, now_ms)
        self.errands.tick_off(goal)
        return now_ms

    def _do_duty(self, goal: Errand, now_ms: int) -> int:
        if now_ms < goal.from_ms:
            return goal.from_ms
        self._note(KIND_NAMES[goal.kind], now_ms)
        self.errands.tick_off(goal)
        self._busy_ms = now_ms + goal.rest_ms
        return self._busy_ms

    def _end_shift(self, goal: Errand, now_ms: int) -> int:
        if now_ms < goal.from_ms:
            return goal.from_ms
        if not self.phone.has_signal(now_ms):
            return self.phone.next_ms + 1  # As in `_rest`.
        self._note("end", now_ms)
        self._ended_ms = goal.from_ms
        return now_ms

    def _fetch(self, goal: Errand, now_ms: int) -> int:
        if now_ms < self._sets_off_ms:
            return self._sets_off_ms  # Parked at the door, long before it is time.
        name = goal.request_id
        if (found := self._kerb.look_for(name)) == "gone":
            self.errands.tick_off(goal)
            return now_ms
        if not self._has_arrived:
            self._has_arrived = True
            self.phone.tap("arrived", name, now_ms)
        if now_ms < goal.from_ms:
            return goal.from_ms
        self.errands.tick_off(goal)
        if found == "waiting":
            self.errands.take_on(name)
        self._note("pickup" if found == "waiting" else "no_show", now_ms, name)
        self._owed_tap = ("boarded" if found == "waiting" else "no_show", name)
        self._busy_ms = now_ms + self._settings.boarding_ms(goal.wheelchairs)
        return self._busy_ms

    def _tap_if_owed(self, now_ms: int) -> None:
        if self._owed_tap:
            self.phone.tap(*self._owed_tap, now_ms)
            self._owed_tap = None

    def _note(self, kind: str, now_ms: int, request_id: str | None = None) -> None:
        visit = Visit(self.vehicle_id, kind, request_id, self.car.node, now_ms)
        self._kerb.note(visit, self.car.end_leg())
