"""Finds the speeds that explain the drives best, routing them anew as the speeds change."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from tripfit.arrays import Bools, Floats
from tripfit_routing.maps.speeds import sped_up
from tripfit_routing.network import HOURS_PER_WEEK, RoadNetwork
from tripfit_simulator.calibration.drives import Drives
from tripfit_simulator.calibration.routes import quickest_routes
from tripfit_simulator.calibration.terms import SPREADS, Terms, terms_of
from tripfit_simulator.calibration.week import ms_by_hour

_STEPS = 100  # In each round.
_USUAL_NOISE, _USUAL_NOISE_DRIVES = 0.3, 30  # What is assumed, and how many drives that is worth.
_LEAST_NOISE = 0.05
_MAD_TO_SPREAD = 1.4826
_HUBER = 1.0  # An error beyond this many times the noise pulls no harder.
_ROUGH_DRIVES = 10_000
_MOST_LOG = 20.0  # Keeps a wild trial step from overflowing.


class Fit:
    """Speeds in the making. All its logarithms are of factors on speed."""

    def __init__(self, network: RoadNetwork, timezone: str | None) -> None:
        self.network, self.terms, self.timezone = network, terms_of(network), timezone
        self.unknowns = np.zeros(HOURS_PER_WEEK + self.terms.of_edges.shape[1])  # The hours' first.
        self.is_driven: Bools = np.zeros(len(network.edge_to), np.bool_)
        self._routed_log = np.zeros(len(network.edge_to))

    @property
    def hour_log(self) -> Floats:
        """By hour of the week."""
        return self.terms.of_hours @ self.unknowns[:HOURS_PER_WEEK]

    @property
    def edge_log(self) -> Floats:
        """By edge, with all levels summed."""
        return np.asarray(self.terms.of_edges @ self.unknowns[HOURS_PER_WEEK:])

    def level_log(self, level: str) -> Floats:
        """Return the terms of one level."""
        return SPREADS[level] * self.unknowns[HOURS_PER_WEEK:][self.terms.columns[level]]

    def summed_log(self, *levels: str) -> Floats:
        """Return the sum of some levels' terms, by edge."""
        unknowns, parts = self.unknowns[HOURS_PER_WEEK:], [self.terms.columns[it] for it in levels]
        return np.asarray(sum(self.terms.of_edges[:, it] @ unknowns[it] for it in parts))

    def improve(self, drives: Drives) -> None:
        """Route the drives, and fit the speeds to those routes."""
        problem = self._routed(drives, self._routed_log)
        if not self.is_driven.any():  # The first round. A map's speeds may be far off.
            self.speed_up(float(np.median(problem.errors(self.unknowns))))
            self._routed_log = self.edge_log
        self.unknowns = problem.solve(self.unknowns)
        self.is_driven[problem.routes.indices] = True
        # Routing on the new speeds alone would send everyone down the roads that nobody took.
        self._routed_log = (self._routed_log + self.edge_log) / 2

    def errors(self, drives: Drives) -> Floats:
        """Return the logarithm of predicted over actual time, on the routes that will be taken."""
        return self._routed(drives, self.edge_log).errors(self.unknowns)

    def speed_up(self, log: float) -> None:
        """Change the speed of all roads alike."""
        overall = HOURS_PER_WEEK + self.terms.columns["overall"].start
        self.unknowns[overall] += log / SPREADS["overall"]

    def _routed(self, drives: Drives, edge_log: Floats) -> "_Problem":
        network = sped_up(self.network, np.exp(edge_log), np.exp(self.level_log("overall")).item())
        routes = quickest_routes(network, drives)
        turns_ms = routes.total_ms - routes.edges @ network.edge_ms
        hours = ms_by_hour(drives, self.timezone)
        return _Problem(self.terms, self.network.edge_ms / 1.0, routes.edges, turns_ms, hours)


class _Problem(NamedTuple):
    """Drives on fixed routes.

    A drive is explained when its route's time equals the time that it took, with each hour of that
    counted at the hour's factor. This is how the dispatcher stretches a drive.
    """

    terms: Terms
    map_ms: Floats
    routes: csr_array
    turns_ms: Floats
    hours_ms: csr_array

    def errors(self, unknowns: Floats) -> Floats:
        """Return the logarithm of each predicted time over the actual one."""
        _, _, route_ms, took_ms = self._times(unknowns)
        return np.log(route_ms / took_ms)

    def solve(self, start: Floats) -> Floats:
        """Minimise Huber's loss on the errors, plus half the squares of the unknowns."""
        noise = _noise(self.errors(start))
        unit = 1 / np.sqrt(1 + self._curvatures(start) / noise**2)

        def scaled_loss(steps: Floats) -> tuple[float, Floats]:
            loss, slopes = self._loss(start + unit * steps, noise)
            return loss, unit * slopes

        # L-BFGS-B calls BLAS, whose threads make it ten times slower on a busy machine.
        options = {"maxfun": _STEPS}
        best = minimize(scaled_loss, 0 * start, jac=True, method="TNC", options=options)  # type: ignore[call-overload]
        return np.asarray(start + unit * best.x)

    def _times(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        hour_log = self.terms.of_hours @ unknowns[:HOURS_PER_WEEK]
        edge_log = self.terms.of_edges @ unknowns[HOURS_PER_WEEK:]
        hour_factors = np.exp(hour_log.clip(-_MOST_LOG, _MOST_LOG))
        edge_ms = self.map_ms / np.exp(edge_log.clip(-_MOST_LOG, _MOST_LOG))
        route_ms, took_ms = self.routes @ edge_ms + self.turns_ms, self.hours_ms @ hour_factors
        return edge_ms, hour_factors, route_ms, took_ms

    def _loss(self, unknowns: Floats, noise: float) -> tuple[float, Floats]:
        edge_ms, hour_factors, route_ms, took_ms = self._times(unknowns)
        errors = np.log(route_ms / took_ms) / noise
        pulls = errors.clip(-_HUBER, _HUBER)
        loss = np.sum(pulls * (errors - pulls / 2)) + np.sum(unknowns**2) / 2
        by_hour = hour_factors * (self.hours_ms.T @ (pulls / took_ms))
        by_edge = edge_ms * (self.routes.T @ (pulls / route_ms))
        slopes = np.append(self.terms.of_hours.T @ by_hour, self.terms.of_edges.T @ by_edge)
        return float(loss), unknowns - slopes / noise

    def _curvatures(self, unknowns: Floats) -> Floats:
        """Return roughly how much the drives say about each unknown, which sizes its steps."""
        edge_ms, _, route_ms, took_ms = self._times(unknowns)
        rows = slice(0, _ROUGH_DRIVES)
        by_edge = self.routes[rows].multiply(edge_ms).multiply(1 / route_ms[rows, None]).tocsr()
        of_edges = (by_edge @ self.terms.of_edges).power(2).sum(axis=0)
        of_hours = (self.hours_ms.T @ (1 / took_ms)) @ self.terms.of_hours**2
        return np.append(of_hours, of_edges * len(route_ms) / by_edge.shape[0])


def _noise(errors: Floats) -> float:
    """Estimate the spread of the errors, with no regard to the wildest."""
    seen = _MAD_TO_SPREAD * np.median(np.abs(errors))
    weights = [len(errors), _USUAL_NOISE_DRIVES]
    return max(float(np.average([seen, _USUAL_NOISE], weights=weights)), _LEAST_NOISE)
