"""Seeing against the map whether latitude and longitude are swapped."""

import numpy as np

from tripfit.arrays import Floats
from tripfit.errors import InputError
from tripfit_simulator.trips.model import Ends

_MARGIN_DEG = 0.02  # About 2 km.
_CLEAR_MAJORITY = 2


def ensure_on_map(trips: Ends, lat: Floats, lon: Floats) -> None:
    """Raise if far more pick-ups or drop-offs would be near a map's nodes when swapped.

    Trips that are off the map either way pass: dispatch rejects each with its reason.
    """
    ends = {
        "pick-ups": (trips.pickup_lat, trips.pickup_lon),
        "drop-offs": (trips.dropoff_lat, trips.dropoff_lon),
    }
    swapped = {
        name: f"{ys[0]:g},{xs[0]:g}"
        for name, (ys, xs) in ends.items()
        if _count_within(xs, ys, lat, lon) > _CLEAR_MAJORITY * _count_within(ys, xs, lat, lon)
    }
    if not swapped:
        return
    name, example = next(iter(swapped.items()))
    remedy = swap_remedy(trips) if len(swapped) == len(ends) else "exchange them with --column"
    msg = (
        f"{trips.source}: the {name} lie off the map (the first is at {example}), but would lie "
        f"on it with latitude and longitude swapped. Correct the columns, or {remedy}."
    )
    raise InputError(msg)


def swap_remedy(trips: Ends) -> str:
    """Say how to get latitude and longitude the other way round."""
    return f"{'leave out' if trips.swapped else 'pass'} --swap-lat-lon"


def _count_within(lat: Floats, lon: Floats, map_lat: Floats, map_lon: Floats) -> int:
    inside = np.ones(len(lat), np.bool_)
    for values, extent in ((lat, map_lat), (lon, map_lon)):
        inside &= (values >= extent.min() - _MARGIN_DEG) & (values <= extent.max() + _MARGIN_DEG)
    return int(inside.sum())
