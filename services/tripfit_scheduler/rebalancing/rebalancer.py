"""Sends idle vehicles to where riders are expected. docs/serving-more.md gives the model."""

from collections import deque

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.schedules.insertion import Terms
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.editing import with_move
from tripfit_scheduler.rebalancing.assignment import assignment_solver
from tripfit_scheduler.rebalancing.demand import Demand
from tripfit_scheduler.rebalancing.supply import (
    PLACES_PER_ZONE,
    Places,
    Survey,
    chances_of_idlers,
    chances_of_newcomers,
    net_gains,
    take_stock,
)
from tripfit_scheduler.search import Workbench
from tripfit_scheduler.state import Drafts, FleetState

_ROUND_MS = 5000
_MOST_PLACES = 32  # With the next, this bounds a round's work whatever the fleet and the map.
_MOST_VEHICLES = 96

# Times, as multiples of the window.
_SOON = 0.6  # A busy vehicle counts in part where its schedule ends, from this long before.
_BUFFER = 0.25  # The reserve is called on until free vehicles match this much demand.
_WORTH = 10.0  # The drive that a sure request is worth, when many are refused.
_WORTH_AT_EASE = 1.5  # The same when none is: empty driving then buys only shorter waits.
_LEAST_GAIN = 0.1  # So that vehicles do not chase noise.

_MANY_REFUSED = 0.02
_FEWEST_SHARED = 30  # In a fleet with none to spare, zones are still ranked as for this many.
_REQUESTS_PER_VEHICLE = 1.3  # How far ahead to look: until each free vehicle could have this many.


class Rebalancer:
    """Every few seconds, matches idle vehicles to places by a min-cost assignment."""

    def __init__(self, state: FleetState, bench: Workbench, demand: Demand, window_ms: int) -> None:
        self._match = assignment_solver()
        self._state, self._demand = state, demand
        self._window_ms = max(window_ms, 60_000)  # With no window, bookings still need vehicles.
        self._hubs = bench.fitting(state.fleet).hubs
        self._refused_at: deque[int] = deque(maxlen=_MOST_PLACES)
        self._due_ms = LONG_AGO_MS

    def on_refusal(self, node: int) -> None:
        """Have the next round send a vehicle to this pick-up, if one can be spared."""
        self._refused_at.append(node)

    def rebalance(self, terms: Terms) -> Drafts:
        """Hold a round if one is due, and draft its moves."""
        if terms.now_ms < self._due_ms:
            return []
        self._due_ms = terms.now_ms + _ROUND_MS
        self._demand.fade(terms.now_ms)
        moves, rows_of = self._moves(terms), self._state.fleet.rows
        self._refused_at.clear()
        return [
            (
                vehicle,
                with_move(self._state.roads, rows_of(vehicle), node, terms.now_ms, self._hubs[0]),
            )
            for vehicle, node in moves
        ]

    def _moves(self, terms: Terms) -> list[tuple[int, int]]:
        supply, idle, called = self._take_stock(terms)
        if not (len(idle) or len(called)) or not self._demand.asked.any():
            return []
        fewest = min(_FEWEST_SHARED, self._state.fleet.size)
        need = self._demand.asked + self._demand.refused  # Far more than twice serves fewer.
        need *= _REQUESTS_PER_VEHICLE * max(supply.sum() + len(called), fewest) / need.sum()
        pressure = min(self._demand.refused_share / _MANY_REFUSED, 1.0)
        sure_ms = self._window_ms * (_WORTH_AT_EASE + pressure * (_WORTH - _WORTH_AT_EASE))

        places = self._places(need, supply, sure_ms)
        schedules, chances = self._state.fleet.schedules, np.empty(len(idle))
        chances_of_idlers(schedules, self._demand.zone_of, idle, need, supply, chances)
        freest = chances.argsort(kind="stable")[:_MOST_VEHICLES]
        vehicles = np.concatenate([idle[freest], called])
        loss_ms = np.concatenate([sure_ms * chances[freest], [terms.vehicle_cost_ms] * len(called)])
        gains_ms = places.worth_ms[:, None] - (loss_ms + _LEAST_GAIN * self._window_ms)
        net_gains(
            self._state.roads, schedules, vehicles, places, terms.now_ms, self._hubs, gains_ms
        )
        p, v = self._match(gains_ms, maximize=True)
        pays = gains_ms[p, v] > 0
        return list(zip(vehicles[v[pays]].tolist(), places.node[p[pays]].tolist(), strict=True))

    def _take_stock(self, terms: Terms) -> tuple[Floats, Int64s, Int64s]:
        """Return the supply by zone, the idle vehicles, and those of the reserve that may go."""
        fleet, demand = self._state.fleet, self._demand
        survey = Survey(np.zeros(len(demand.asked)), *np.empty((2, fleet.size), dtype=np.int64))
        soon_ms = int(_SOON * self._window_ms)
        idle, reserve = take_stock(fleet.schedules, demand.zone_of, terms, soon_ms, survey)
        if reserve:
            short = demand.per_ms * _BUFFER * self._window_ms - survey.supply.sum()
            reserve = min(reserve, max(int(short), 0) + len(self._refused_at), _MOST_PLACES)
        return survey.supply, survey.idle[:idle], survey.reserve[:reserve]

    def _places(self, need: Floats, supply: Floats, sure_ms: float) -> Places:
        """Return the most promising places in the zones, then those of the latest refusals."""
        chances = np.empty((len(need), PLACES_PER_ZONE))
        chances_of_newcomers(need, supply, chances)
        best = (-chances).argsort(axis=None, kind="stable")[:_MOST_PLACES]
        refused = np.array(self._refused_at, dtype=np.int64)
        return Places(
            np.concatenate([self._demand.latest_node[best // PLACES_PER_ZONE], refused]),
            sure_ms * np.concatenate([chances.take(best), np.ones(len(refused))]),
        )
