"""The made-up request on which services load their kernels."""

from tripfit.messages import Point, RoutedRequest, TripRequest
from tripfit.schedules.stops import Trip


def warmup_request() -> RoutedRequest:
    """Return a request at time 0, for one seat from node 0 to itself, which fits any map."""
    nowhere = Point(0.0, 0.0)
    trip = Trip._make([0] * len(Trip._fields))._replace(seats=1)
    return RoutedRequest(TripRequest("warm-up", nowhere, nowhere), "", 0, trip)
