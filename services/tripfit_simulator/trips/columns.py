"""The one table of a trips file's columns, with the other names that they commonly have."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from tripfit.arrays import Floats
from tripfit.tables import Column, Table
from tripfit_simulator.trips.terms import duration_s

_STARTS = ("pickup", "origin", "start", "from", "pu")
_ENDS = ("dropoff", "destination", "dest", "end", "to", "do")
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


COLUMNS = (
    Column(
        "pickup_time",
        (
            *("pickup_datetime", "tpep_pickup_datetime", "lpep_pickup_datetime"),
            *("trip_pickup_datetime", "pickup_at", "departure_time", "start_time"),
        ),
    ),
    Column("pickup_lat", _names(_STARTS, _LATS)),
    Column("pickup_lon", _names(_STARTS, _LONS)),
    Column("dropoff_lat", _names(_ENDS, _LATS)),
    Column("dropoff_lon", _names(_ENDS, _LONS)),
    Column("pickup_date", ("date",), required=False),
    Column("request_id", ("trip_id", "booking_id", "ride_id", "id"), required=False),
    Column("passengers", ("passenger_count", "party_size", "pax"), required=False),
    Column("wheelchairs", ("wheelchair_count", "wheelchair"), required=False),
    Column("booked_at", ("booking_time", "booked_time"), required=False),
    Column("arrive_by", required=False),
    Limit("window_s", read=duration_s),
    Limit("dropoff_window_s", read=duration_s),
    Limit("max_ride_s", read=duration_s),
    Column("cancelled_at", ("canceled_at",), required=False),
    Column("no_show", required=False),
)
LIMITS = tuple(column for column in COLUMNS if isinstance(column, Limit))
