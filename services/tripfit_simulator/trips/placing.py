"""Gives coordinates to the trips of a file that names zones or nodes."""

from dataclasses import replace

import numpy as np

from tripfit.tables import Unusable
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.trips.model import Trips
from tripfit_simulator.trips.reader import check_some_usable

_STREAM = 2**40  # Noise and traffic go by the same seed, with small numbers here.


def placed(trips: Trips, network: RoadNetwork, seed: int = 0) -> Trips:
    """Draw each named end from its places on a map. A row with none becomes unusable."""
    if (named := trips.named) is None or not len(trips):
        return trips
    places = named.places(network)
    stranded, rows = named.stranded(places)
    ends = places.draw(named.ends[~stranded], np.random.default_rng([seed, _STREAM]))
    trips = replace(
        trips.take(~stranded),
        pickup_lat=ends[:, 0, 1],
        pickup_lon=ends[:, 0, 0],
        dropoff_lat=ends[:, 1, 1],
        dropoff_lon=ends[:, 1, 0],
        named=None,
        unusable=Unusable(sorted([*trips.unusable, *rows])),
    )
    check_some_usable(trips)
    return trips
