"""The words for each stop in a driver's list."""

from tripfit.messages import Walk
from tripfit.roads.street_names import StreetNames
from tripfit.schedules.stops import Stop, StopKind
from tripfit_scheduler.records.rides import RideStates


class StopNames:
    """A rider's stop is called what was booked, and any other after its street."""

    def __init__(self, rides: RideStates, streets: StreetNames) -> None:
        self._ride, self._street = rides.state_of, streets.at

    def rider_ref(self, request_id: str | None) -> str | None:
        """Return what stands for a rider's details, if there are any."""
        ride = self._ride(request_id) if request_id else None
        return ride.request.rider_ref if ride and ride.request else None

    def of(self, stop: Stop, request_id: str | None) -> str | None:
        """Return a stop's name, if it has one."""
        booked = None
        if request_id and (ride := self._ride(request_id)):
            if stop.kind == StopKind.DROPOFF:
                booked = _unless_walked(ride.dropoff_name, ride.dropoff_walk)
            elif ride.state == "scheduled":  # Otherwise it is a fetch after a breakdown.
                booked = _unless_walked(ride.pickup_name, ride.pickup_walk)
        return booked or self._street(stop.node)


def _unless_walked(booked: str | None, walk: Walk | None) -> str | None:
    """Return nothing if the rider walks, as an address would send the driver to the door."""
    return None if walk and walk.walk_s else booked
