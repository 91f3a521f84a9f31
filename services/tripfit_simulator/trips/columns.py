"""The columns of a trips file, and the other names they commonly have."""

from itertools import product

from tripfit.tables import Column

_STARTS = ("pickup", "origin", "start", "from", "pu")
_ENDS = ("dropoff", "destination", "dest", "end", "to", "do")
_LATS = ("lat", "latitude")
_LONS = ("lon", "longitude", "lng", "long")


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
    Column("window_s", required=False),
    Column("dropoff_window_s", required=False),
    Column("max_ride_s", required=False),
    Column("cancelled_at", ("canceled_at",), required=False),
    Column("no_show", required=False),
)
