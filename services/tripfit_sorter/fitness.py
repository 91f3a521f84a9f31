"""The paper's sorter: measure each vehicle's pockets, and weigh the measures."""

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.roads.index import Roads
from tripfit.schedules.pool import Schedules
from tripfit.schedules.stops import Trip
from tripfit.settings import Settings
from tripfit_sorter import pockets
from tripfit_sorter.combining import SAMPLE, combine
from tripfit_sorter.learning import Learner
from tripfit_sorter.measures import cost, named_measures

_DECISIVE = 0.9  # A measure with this much of the weight leaves the others next to no say.
_MEASURE_EVERY = 32


class Fitness:
    """The measures, with all that has been learned about them."""

    def __init__(self, roads: Roads, settings: Settings) -> None:
        self.measures = named_measures(settings.measures)
        self.needs_bounds = cost in self.measures.values()
        self.learner = Learner(len(self.measures), learn_weights=settings.learn_weights)
        self.old_paths = pockets.no_old_paths()
        self.roads = roads
        self._sample = np.empty(SAMPLE)
        self._cost_row = list(self.measures.values()).index(cost) if self.needs_bounds else None
        self._asked = 0

    def cost_will_do(self) -> bool:
        """Tell whether to rank the next request by `cost` alone, which needs no measuring.

        So it is while feedback favours that measure. Some requests are still measured in full, so
        that another can overtake it.
        """
        self._asked += 1
        return (
            self._cost_row is not None
            and self._asked % _MEASURE_EVERY != 0
            and self.learner.learn_weights
            and self.learner.weights.item(self._cost_row) >= _DECISIVE
        )

    def measure(
        self, schedules: Schedules, trip: Trip, vehicles: Int64s, bounds_ms: Int64s
    ) -> Floats:
        """Return a row of values for each measure, with a column for each of `vehicles`."""
        table = np.empty((pockets.TABLE_ROWS, len(vehicles)))
        pockets.find_pockets(self.roads, schedules, trip, vehicles, self.old_paths, table)
        found = pockets.Pockets(vehicles, bounds_ms, table)
        values = np.empty((len(self.measures), len(vehicles)))
        for row, (name, measure) in enumerate(self.measures.items()):
            value = measure(found)
            try:
                values[row] = value if value is not None else "nothing"
            except (TypeError, ValueError) as error:
                msg = f"The measure {name!r} must return one number for each vehicle: {error}."
                raise InputError(msg) from error
        return values

    def weigh(self, values: Floats) -> Floats:
        """Return each vehicle's fitness."""
        fitness = np.empty(values.shape[1])
        combine(values, self.learner.weights, self._sample, fitness)
        return fitness
