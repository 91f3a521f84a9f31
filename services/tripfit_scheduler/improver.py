"""Runs rebalancing, re-optimisation and planning ahead, which dispatch can do without."""

import logging

from tripfit.messages import Message
from tripfit.schedules.insertion import Terms
from tripfit.schedules.stops import Trip
from tripfit.times import LONG_AGO_MS, MINUTE_MS, s_to_ms
from tripfit_scheduler.planner import Planner
from tripfit_scheduler.planning_ahead.ahead_planner import AheadPlanner, Opening, Proposal
from tripfit_scheduler.rebalancing.demand import Demand
from tripfit_scheduler.rebalancing.rebalancer import Rebalancer
from tripfit_scheduler.reoptimising.reoptimiser import Reoptimiser
from tripfit_scheduler.search import Workbench
from tripfit_scheduler.state import Drafts

_LOG_EVERY_MS = MINUTE_MS
_REVIEWED = 32  # Vehicles, for each request.

_log = logging.getLogger(__name__)


class Improver:
    """These features only draft schedules, so one that fails has changed nothing in the fleet."""

    def __init__(self, planner: Planner, bench: Workbench) -> None:
        state, settings = planner.state, planner.settings
        window_ms = s_to_ms(settings.window_s)
        self.demand = Demand(state.roads, window_ms)
        self.failures = self._reviewed = 0
        self._state, self._bench = state, bench
        self._logged_ms: dict[str, int] = {}
        self._rebalancer = self._reoptimiser = None
        if settings.live and settings.rebalance:
            self._rebalancer = Rebalancer(state, bench, self.demand, window_ms)
        if settings.live and settings.reoptimise:
            self._reoptimiser = Reoptimiser(state, bench, s_to_ms(settings.lock_s), window_ms)
        self._ahead = AheadPlanner(planner, bench.hubs) if settings.plans_ahead else None

    def note(self, node: int, now_ms: int, *, refused: bool) -> None:
        """Learn of a pick-up that is asked for now."""
        try:
            self.demand.note(node, now_ms, refused=refused)
            if refused and self._rebalancer:
                self._rebalancer.on_refusal(node)
            if refused and self._reoptimiser:
                self._reoptimiser.on_refusal()
        except Exception as error:  # noqa: BLE001
            self._on_failure("Counting demand", error, now_ms)

    def reoptimise(self, vehicle: int, terms: Terms) -> list[Message]:
        """Take another look at the riders of a vehicle that has gained one."""
        try:
            drafts = self._reoptimiser.improve(vehicle, terms) if self._reoptimiser else None
        except Exception as error:  # noqa: BLE001
            self._on_failure("Re-optimisation", error, terms.now_ms)
            return []
        return self._put(drafts) if drafts else []

    def review(self, terms: Terms) -> list[Message]:
        """Do the same for some vehicles in turn, as traffic has put them ahead or behind."""
        size, messages = self._state.fleet.size, list[Message]()
        for _ in range(min(size, _REVIEWED)):
            self._reviewed = (self._reviewed + 1) % size
            if self._reoptimiser and len(self._state.fleet.rows(self._reviewed)) > 1:
                self._reoptimiser.on_drift()
                messages += self.reoptimise(self._reviewed, terms)
        return messages

    def rebalance(self, terms: Terms) -> list[Message]:
        """Move idle vehicles, if a round is due."""
        if not self._rebalancer or terms.now_ms < self._rebalancer.due_ms:
            return []
        try:
            drafts = self._rebalancer.rebalance(terms)
        except Exception as error:  # noqa: BLE001
            self._on_failure("Rebalancing", error, terms.now_ms)
            return []
        return self._put(drafts)

    def plan_ahead(self, now_ms: int) -> list[Message] | None:
        """Do one slice of planning ahead. Return None if there is none to do."""
        try:
            if not (self._ahead and self._ahead.has_work()):
                return None
            proposal = self._ahead.work()
        except Exception as error:  # noqa: BLE001
            self._on_failure("Planning ahead", error, now_ms)
            return None
        return self.adopt(proposal) if proposal else []

    def find_opening(self, trip: Trip, now_ms: int, from_ms: int = LONG_AGO_MS) -> Opening | None:
        """Look for room that planning ahead could make for a trip. Change nothing."""
        try:
            return self._ahead.find_opening(trip, from_ms) if self._ahead else None
        except Exception as error:  # noqa: BLE001
            self._on_failure("Planning ahead", error, now_ms)
            return None

    def make_room(self, legs: list[Trip], now_ms: int) -> list[Message]:
        """Move far-off riders so that some trips fit, unless one of them has no opening."""
        # The search for a later one keeps off the room that was made before it.
        sought = list(zip(legs, (LONG_AGO_MS, *(it.dropoff_by_ms for it in legs)), strict=False))
        if not all(self.find_opening(trip, now_ms, from_ms) for trip, from_ms in sought[1:]):
            return []
        messages: list[Message] = []
        for trip, from_ms in sought:
            if not (opening := self.find_opening(trip, now_ms, from_ms)):
                break
            messages += self.adopt(opening.proposal) + self._put([(opening.vehicle, opening.rows)])
        return messages

    def adopt(self, proposal: Proposal) -> list[Message]:
        """Put the schedules that planning ahead has drafted."""
        return [proposal.news, *self._put(proposal.drafts)]

    def _put(self, drafts: Drafts) -> list[Message]:
        return [it for vehicle, rows in drafts for it in self._state.replace(vehicle, rows)]

    def _on_failure(self, step: str, error: Exception, now_ms: int) -> None:
        self.failures += 1
        self._bench.wipe()
        if now_ms >= self._logged_ms.get(step, LONG_AGO_MS) + _LOG_EVERY_MS:
            self._logged_ms[step] = now_ms
            details = {"failures": self.failures}
            _log.error("%s failed, and was left out", step, extra=details, exc_info=error)
