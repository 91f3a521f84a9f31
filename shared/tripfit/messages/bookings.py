"""The requests that follow from others: a changed one, and the way back."""

from msgspec import UNSET
from msgspec.structs import asdict, replace

from tripfit.messages import TripRequest
from tripfit.messages.commands import ChangeRequest

_CHANGEABLE = set(TripRequest.__struct_fields__) - {"request_id", "app", "schema_version"}
# To give the first is to take back the second.
_OUTDATES = {
    "pickup_time": "arrive_by",
    "arrive_by": "pickup_time",
    "pickup": "pickup_name",
    "dropoff": "dropoff_name",
}
_WORDS = dict.fromkeys(("rider_ref", "pickup_name", "dropoff_name", "return_trip"))


def changed(request: TripRequest, change: ChangeRequest) -> TripRequest:
    """Return a request with what a change gives. Its way back is by now a ride of its own."""
    given = {k: it for k, it in asdict(change).items() if k in _CHANGEABLE and it is not UNSET}
    outdated = (
        other
        for name, other in _OUTDATES.items()
        if given.get(name) not in (None, getattr(request, name))
    )
    return replace(request, **dict.fromkeys(outdated) | given, return_trip=None)


def asks_the_same(a: TripRequest, b: TripRequest) -> bool:
    """Tell whether two requests differ at most in their words for the driver."""
    return replace(a, **_WORDS) == replace(b, **_WORDS)


def return_id(request: TripRequest) -> str | None:
    """Return the id of the way back, if one is asked for."""
    if request.return_trip is None:
        return None
    return request.return_trip.request_id or usual_return_id(request.request_id)


def usual_return_id(request_id: str) -> str:
    """Return the id of a way back that is given none."""
    return f"{request_id}-return"


def way_back(request: TripRequest) -> TripRequest | None:
    """Return the request for the way back, if one is asked for."""
    if request.return_trip is None:
        return None
    return replace(
        request,
        request_id=return_id(request),
        pickup=request.dropoff,
        dropoff=request.pickup,
        pickup_name=request.dropoff_name,
        dropoff_name=request.pickup_name,
        pickup_time=request.return_trip.pickup_time,
        arrive_by=request.return_trip.arrive_by,
        return_trip=None,
    )
