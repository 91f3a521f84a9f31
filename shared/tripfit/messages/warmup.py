"""The made-up request on which services load their kernels."""

import numpy as np

from tripfit.messages import Point, RoutedRequest, TripRequest
from tripfit.schedules.stops import Trip
from tripfit.schedules.walks import Walks


def warmup_request(*, walks: bool = False) -> RoutedRequest:
    """Return a request at time 0, for one seat from node 0 to itself, which fits any map."""
    nowhere = Point(0.0, 0.0)
    trip = Trip._make([0] * len(Trip._fields))._replace(seats=1)
    choices = Walks(np.zeros(4, np.int64), pickups=1) if walks else None
    return RoutedRequest(TripRequest("warm-up", nowhere, nowhere), "", 0, trip, walks=choices)
