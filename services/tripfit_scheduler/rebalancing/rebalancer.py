"""Sends idle vehicles to where riders are expected. docs/serving-more.md gives the model."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from tripfit.schedules.insertion import Terms
from tripfit.times import LONG_AGO_MS
from tripfit_scheduler.editing import with_move
from tripfit_scheduler.rebalancing.assignment import assignment_solver
from tripfit_scheduler.rebalancing.demand import Demand
from tripfit_scheduler.rebalancing.gains import Side, best_places, freest_vehicles, net_gains
from tripfit_scheduler.rebalancing.supply import Survey, take_stock
from tripfit_scheduler.search import Workbench
from tripfit_scheduler.state import Drafts, FleetState

_ROUND_MS = 5000
_ROUND_AT_EASE_MS = 10_000  # While nobody is refused, a round only shortens waits.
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
        self.due_ms = self._soonest_ms = LONG_AGO_MS
        self._survey = self._new_survey()
        self._sides = _side(_MOST_PLACES), _side(_MOST_VEHICLES)

    def on_refusal(self, node: int) -> None:
        """Have the next round send a vehicle to this pick-up, if one can be spared."""
        self._refused_at.append(node)
        self.due_ms = self._soonest_ms

    def rebalance(self, terms: Terms) -> Drafts:
        """Hold a round, draft its moves, and set when the next is due."""
        self.due_ms = self._soonest_ms = terms.now_ms + _ROUND_MS
        self._demand.fade(terms.now_ms)
        moves, rows_of = self._moves(terms), self._state.fleet.rows
        self._refused_at.clear()
        self.due_ms += int((1 - self._pressure()) * (_ROUND_AT_EASE_MS - _ROUND_MS))
        return [
            (
                vehicle,
                with_move(self._state.roads, rows_of(vehicle), node, terms.now_ms, self._hubs[0]),
            )
            for vehicle, node in moves
        ]

    def _moves(self, terms: Terms) -> list[tuple[int, int]]:
        demand, state = self._demand, self._state
        idle, called, supply = self._take_stock(terms)
        if not (idle or called) or not demand.asked:
            return []
        requests = _REQUESTS_PER_VEHICLE * max(
            supply + called, min(_FEWEST_SHARED, state.fleet.size)
        )
        scale = requests / (demand.asked + demand.refused)
        sure_ms = self._window_ms * (_WORTH_AT_EASE + self._pressure() * (_WORTH - _WORTH_AT_EASE))

        survey, (places, vehicles) = self._survey, self._sides
        wanted = best_places(demand.zones, scale, survey.supply, sure_ms, places)
        free = freest_vehicles(demand.zones, scale, survey, idle, sure_ms, vehicles)
        wanted = _extend(places, wanted, self._refused_at, sure_ms)
        free = _extend(vehicles, free, survey.reserve[:called].tolist(), -terms.vehicle_cost_ms)
        gains_ms, least_ms = np.empty((wanted, free)), _LEAST_GAIN * self._window_ms
        schedules = state.fleet.schedules
        net_gains(state.roads, schedules, self._sides, terms.now_ms, least_ms, self._hubs, gains_ms)
        p, v = self._match(gains_ms, maximize=True)
        return [
            (vehicles.items.item(vehicle), places.items.item(place))
            for place, vehicle in zip(p.tolist(), v.tolist(), strict=True)
            if gains_ms.item(place, vehicle) > 0
        ]

    def _pressure(self) -> float:
        return min(self._demand.refused_share / _MANY_REFUSED, 1.0)

    def _take_stock(self, terms: Terms) -> tuple[int, int, float]:
        """Return how many vehicles are idle, how many of the reserve may go, and the supply."""
        fleet, demand = self._state.fleet, self._demand
        if len(self._survey.idle) != fleet.size:
            self._survey = self._new_survey()
        soon_ms, zone_of = int(_SOON * self._window_ms), demand.zones.of_node
        idle, reserve, supply = take_stock(fleet.schedules, zone_of, terms, soon_ms, self._survey)
        short = demand.per_ms * _BUFFER * self._window_ms - supply
        return idle, min(reserve, max(int(short), 0) + len(self._refused_at)), supply

    def _new_survey(self) -> Survey:
        idle, idle_zone = np.empty((2, self._state.fleet.size), np.int64)
        supply = np.empty(len(self._demand.zones.asked))
        return Survey(supply, idle, idle_zone, reserve=np.empty(_MOST_PLACES, np.int64))


def _side(most_ranked: int) -> Side:
    length = most_ranked + _MOST_PLACES  # For the latest refusals, or the reserve.
    return Side(most_ranked, np.empty(length, np.int64), np.empty(length))


def _extend(side: Side, count: int, items: Iterable[int], gain_ms: float) -> int:
    for item in items:
        side.items[count], side.gain_ms[count] = item, gain_ms
        count += 1
    return count
