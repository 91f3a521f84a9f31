"""The one table of a trips file's columns, with the other names that they commonly have."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

from tripfit.arrays import Floats
from tripfit.tables import Column, Table
from tripfit_simulator.trips.terms import duration_s, ones, walk_s

_STARTS = ("pickup", "origin", "start", "from", "pu")
_ENDS = ("dropoff", "destination", "dest", "end", "to", "do")
_SPOTS = ("station", "stop", "location", "centroid")
_AREAS = ("zone", "taz", "location", "area", "community_area", "census_tract", "tract")
_IDS = ("id", "code")
_LATS = ("lat", "latitude")
_LONS = ("lon", "longitude", "lng", "long")


@dataclass(frozen=True, slots=True, kw_only=True)
class Limit(Column):
    """A number that a request may set for itself, named as in `TripRequest`.

    Its row in the table is all that it takes to be read, sent, and written to trips.csv.
    """

    required: bool = False
    read: Callable[[Table, str], Floats]  # It returns NaN for a blank.


def _names(places: tuple[str, ...], axes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{place}_{axis}" for place, axis in product(places, axes))


def _coordinate(name: str, ends: tuple[str, ...], axes: tuple[str, ...]) -> Column:
    return Column(name, _names(ends, axes), maybe=_names(_names(ends, _SPOTS), axes))


def _optional(name: str, *aliases: str, maybe: tuple[str, ...] = ()) -> Column:
    return Column(name, aliases, required=False, maybe=maybe)


def _named(name: str, ends: tuple[str, ...], kinds: tuple[str, ...]) -> Column:
    return Column(name, _names(ends, (*kinds, *_names(kinds, ("id",)))))


# A file's ends are of one of these kinds.
COORDINATES = (
    _coordinate("pickup_lat", _STARTS, _LATS),
    _coordinate("pickup_lon", _STARTS, _LONS),
    _coordinate("dropoff_lat", _ENDS, _LATS),
    _coordinate("dropoff_lon", _ENDS, _LONS),
)
ZONES = (
    replace(_named("pickup_zone", _STARTS, _AREAS), maybe=(*_STARTS, *_names(_STARTS, _IDS))),
    replace(_named("dropoff_zone", _ENDS, _AREAS), maybe=(*_ENDS, *_names(_ENDS, _IDS))),
)
NODES = _named("pickup_node", _STARTS, ("node",)), _named("dropoff_node", _ENDS, ("node",))
FLEETPY_NODES = Column("pickup_node", ("start",)), Column("dropoff_node", ("end",))

COLUMNS = (
    Column(
        "pickup_time",
        (
            *("pickup_datetime", "tpep_pickup_datetime", "lpep_pickup_datetime"),
            *("trip_pickup_datetime", "pickup_at", "departure_time", "start_time"),
        ),
        maybe=(
            *("started_at", "start_datetime", "departure_datetime", "requested_time"),
            *("pickup_timestamp", "trip_start_timestamp", "trip_start_time"),
            *("rq_time", "pickup_s", "pickup_time_s", "departure_s", "departure_time_s", "time_s"),
        ),
        unless="arrive_by",
    ),
    *COORDINATES,
    _optional("pickup_date", "date"),
    _optional("request_id", "trip_id", "booking_id", "ride_id", "id"),
    _optional(
        "passengers",
        *("passenger_count", "party_size", "pax"),
        maybe=("riders", "persons", "people", "seats", "group_size", "number_of_passengers"),
    ),
    _optional("wheelchairs", "wheelchair_count", "wheelchair"),
    _optional("booked_at", "booking_time", "booked_time", maybe=("created_at", "request_time")),
    _optional("arrive_by", maybe=("latest_arrival",)),
    Limit("window_s", read=duration_s, maybe=("max_wait", "pickup_window", "window_minutes")),
    Limit("dropoff_window_s", read=duration_s),
    Limit("max_ride_s", read=duration_s, maybe=("max_ride_time", "max_ride_minutes")),
    Limit("walk_s", read=walk_s, maybe=("max_walk", "max_walk_s", "walk_minutes")),
    Limit("stops_only", read=ones),
    _optional("cancelled_at", "canceled_at", maybe=("cancellation_time", "cancel_time")),
    _optional("no_show"),
)
# What a run's trips.csv adds to a request.
OUTCOMES = (
    *("status", "reason", "vehicle_id", "dropoff_time", "pickup_by", "dropoff_by", "promise_kept"),
    "broken_vehicle_id",
    "delayed_vehicle_ids",
    "pickup_estimate",
    "dropoff_estimate",
    *_names(("pickup", "dropoff"), ("walk_s", "stop_name", "door_node")),
)
LIMITS = tuple(column for column in COLUMNS if isinstance(column, Limit))
