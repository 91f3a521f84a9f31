"""Reading a file of trip requests."""

from tripfit_simulator.trips.ends import placed
from tripfit_simulator.trips.model import Trips
from tripfit_simulator.trips.on_map import ensure_on_map
from tripfit_simulator.trips.options import TripOptions
from tripfit_simulator.trips.reader import read_trips

__all__ = ["TripOptions", "Trips", "ensure_on_map", "placed", "read_trips"]
