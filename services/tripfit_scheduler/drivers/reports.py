"""Hands each report to the part that understands it."""

from tripfit.messages import Message
from tripfit.messages.commands import Report, RoutedCommand
from tripfit.times import s_to_ms, to_ms
from tripfit_scheduler.drivers.positions import Positions
from tripfit_scheduler.drivers.silence import Silence
from tripfit_scheduler.drivers.standing import Standing
from tripfit_scheduler.drivers.taps import Taps
from tripfit_scheduler.learning.learner import Learner
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.rescuing.rescuer import Rescuer


class ReportHandler:
    """While a vehicle is tracked, its stops are served by reports, not by the clock."""

    def __init__(self, planner: Planner, rescuer: Rescuer, learner: Learner | None) -> None:
        self._planner, self._state = planner, planner.state
        self._rescuer, self._learner = rescuer, learner
        self.silence = Silence(planner, rescuer)
        self._positions = Positions(planner, rescuer, self.silence, learner)
        self.taps = Taps(planner, rescuer, self.silence, self._positions, learner)

    def hold(self) -> list[Message]:
        """Keep the clock from serving the stops of tracked vehicles."""
        return self.silence.review() + self._positions.hold()

    def on_report(
        self, report: Report, routed: RoutedCommand, standing: Standing | None
    ) -> list[Message]:
        """Take in a report. An old one may still tell of a rider, but moves no vehicle."""
        vehicle, at_ms = self._planner.vehicle(report.vehicle_id), self._time_of(report)
        if report.kind == "position":
            return self._positions.on_fix(vehicle, report, routed, at_ms)
        if report.kind == "delay":
            heard = self.silence.on_heard(vehicle, at_ms)
            return heard + self._on_delay(vehicle, at_ms, s_to_ms(report.delay_s or 0))
        return self.taps.on_tap(report, at_ms, standing)

    def on_off_the_map(self, report: Report) -> None:
        """Assume nothing of a vehicle that is known to be elsewhere.

        One that confirms its stops is left to fall silent, since it cannot be planned for.
        """
        vehicle, at_ms = self._state.numbers.get(report.vehicle_id), self._time_of(report)
        if vehicle is None or self.silence.confirms(vehicle):
            return
        if self.silence.is_fresh(vehicle, at_ms):
            self.silence.on_seen(vehicle, at_ms)

    def _time_of(self, report: Report) -> int:
        now_ms = self._planner.now_ms
        return min(to_ms(report.time), now_ms) if report.time else now_ms

    def _on_delay(self, vehicle: int, at_ms: int, delay_ms: int) -> list[Message]:
        before, now_ms = self._state.vehicles[vehicle], self._planner.now_ms
        if at_ms <= before.delayed_ms or at_ms < before.seen_ms or at_ms + delay_ms <= now_ms:
            return []
        if self._learner:
            self._learner.on_hold_up(vehicle)
        self._state.update_vehicle(before._replace(delayed_ms=at_ms))
        stops = self._planner.stops(vehicle)
        here = stops[0]
        if now_ms < here.time_ms + here.dwell_ms == before.ready_ms:  # It is waiting anyway.
            here.time_ms = max(before.ready_ms, at_ms + delay_ms)
        else:
            here.time_ms = max(here.time_ms + here.dwell_ms, now_ms) + at_ms + delay_ms - now_ms
        here.dwell_ms = 0
        return self._rescuer.replan(vehicle, stops)
