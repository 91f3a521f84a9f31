"""Reads where trips begin and end, and gives coordinates to those that name zones or nodes."""

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.tables import Table, Unusable
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.trips.model import Ends
from tripfit_simulator.trips.on_map import swap_remedy
from tripfit_simulator.trips.options import TripOptions
from tripfit_simulator.zones import read_node_ends, read_zone_ends

_Trips = TypeVar("_Trips", bound=Ends)

ZONE_COLUMNS = ("pickup_zone", "dropoff_zone")
_LAT_OUT_OF_RANGE = "latitude out of range"
_STREAM = 2**40  # Noise and traffic go by the same seed, with small numbers here.


def read_ends(table: Table, options: TripOptions) -> dict[str, Any]:
    """Return the fields of `Ends` for every row, but for `unusable`."""
    named = None
    if options.zones and "pickup_zone" in table:
        named = read_zone_ends(table, ZONE_COLUMNS, Path(options.zones), options.zone_id)
    elif "pickup_node" in table:
        named = read_node_ends(table, ("pickup_node", "dropoff_node"))
    fields: dict[str, Any] = {
        "named": named,
        "source": str(table.path),
        "swapped": options.swap_lat_lon,
    }
    for end in ("pickup", "dropoff"):
        lat, lon = (
            np.full((2, len(table)), np.nan)
            if named
            else read_place(table, end, swap=options.swap_lat_lon)
        )
        fields |= {f"{end}_lat": lat, f"{end}_lon": lon}
    return fields


def read_place(table: Table, end: str, *, swap: bool) -> tuple[Floats, Floats]:
    """Return the latitude and longitude of each row's pickup or dropoff."""
    columns = f"{end}_lat", f"{end}_lon"
    lat_column, lon_column = reversed(columns) if swap else columns
    lat, lon = table.numbers(lat_column, small=True), table.numbers(lon_column, small=True)
    table.reject(
        (lat == 0) & (lon == 0),
        lat_column,
        reason="coordinates 0,0",
        problem="and so is the longitude",
    )
    table.reject(
        np.abs(lat) > MAX_LAT,
        lat_column,
        reason=_LAT_OUT_OF_RANGE,
        problem=f"which is not between -{MAX_LAT:g} and {MAX_LAT:g} degrees",
    )
    table.reject(
        np.abs(lon) > MAX_LON,
        lon_column,
        reason="longitude out of range",
        problem=f"which is not between -{MAX_LON:g} and {MAX_LON:g} degrees",
    )
    return lat, lon


def placed(trips: _Trips, network: RoadNetwork, seed: int = 0) -> _Trips:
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


def check_some_usable(trips: Ends) -> None:
    """Refuse a file that has given no trip."""
    if len(trips):
        return
    if not trips.unusable:
        msg = f"{trips.source}: the file has a header and no rows. Add at least one trip."
        raise InputError(msg)
    counts, first = trips.unusable.counts(), trips.unusable[0]
    reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items())
    remedy = "Correct the rows, or pass --column if the wrong column was read."
    if _LAT_OUT_OF_RANGE in counts:
        remedy = f"Give degrees. If latitude and longitude are swapped, {swap_remedy(trips)}."
    msg = (
        f"{trips.source}: no row is usable ({reasons}). "
        f"On line {first.line}, {first.detail}. {remedy}"
    )
    raise InputError(msg)
