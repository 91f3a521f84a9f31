"""How well a network's times predict drives."""

from dataclasses import dataclass

import numpy as np

from tripfit.arrays import Floats
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.calibration.drives import Drives
from tripfit_simulator.calibration.routes import quickest_routes
from tripfit_simulator.calibration.week import stretched_ms


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Accuracy:
    """Each drive's predicted time beside its actual one."""

    predicted_ms: Floats
    actual_ms: Floats

    @property
    def errors_pct(self) -> Floats:
        """Negative where the prediction is too short."""
        return 100 * (self.predicted_ms / self.actual_ms - 1)

    @property
    def error_pct(self) -> float:
        """The median size of the errors."""
        return float(np.median(np.abs(self.errors_pct)))

    @property
    def bias_pct(self) -> float:
        """The median error, with its sign."""
        return float(np.median(self.errors_pct))

    @property
    def slow_ratio(self) -> float:
        """Nine drives in ten take at most this many times their prediction."""
        return float(np.quantile(self.actual_ms / self.predicted_ms, 0.9))


def accuracy_of(network: RoadNetwork, drives: Drives) -> Accuracy:
    """Predict each drive as the dispatcher would."""
    drive_ms = quickest_routes(network, drives).total_ms
    predicted_ms = stretched_ms(drive_ms, drives.pickup_ms, network.week)
    return Accuracy(predicted_ms=predicted_ms, actual_ms=drives.took_ms.astype(np.float64))
