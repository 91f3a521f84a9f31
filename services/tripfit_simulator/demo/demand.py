"""Made-up requests for any map: busy where the streets are dense, and at rush hours."""

from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.geo import to_xyz_m
from tripfit.tables import write_csv
from tripfit.times import HOUR_MS
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.demand.profile import BUSYNESS_BY_HOUR

_MAX_HOURS = 24 * 366
_MAX_REQUESTS = 10_000_000

_STOPS_PER_HOT_SPOT = 1500
_HOT_SPOT_RADIUS_M = 300.0
_HOT_SPOT_SHARE = 0.4
_MEDIAN_TRIP_M = 2500.0
_SHORTEST_TRIP_M = 400.0
_TRIP_SPREAD = 0.55  # The standard deviation of a trip length's logarithm.
_WALK_M = 150.0
_AIMS = 200


class Demand(NamedTuple):
    """Requests in order of time, as columns. A time with no zone is counted as if in UTC."""

    pickup_ms: Int64s
    pickup_lat: Floats
    pickup_lon: Floats
    dropoff_lat: Floats
    dropoff_lon: Floats


def generate_demand(
    network: RoadNetwork, *, requests: int, start: datetime, hours: float, seed: int = 0
) -> Demand:
    """Return requests between nodes of `network`. The same arguments give the same requests."""
    if not 0 <= requests <= _MAX_REQUESTS:
        msg = f"requests is {requests}. Give a number from 0 to {_MAX_REQUESTS:,}."
        raise InputError(msg)
    if not 0 < hours <= _MAX_HOURS:
        msg = f"hours is {hours}. Give a number above 0 and at most {_MAX_HOURS:,}."
        raise InputError(msg)
    rng = np.random.default_rng(seed)
    clock_ms = _clock_times(rng, requests, start, hours)
    stops = network.stops()
    xyz = to_xyz_m(network.lat[stops], network.lon[stops])
    errand = rng.choice(len(stops), requests, p=_popularity(xyz))
    home = _a_trip_away(xyz, errand, rng)

    # Most leave home in the morning, and return in the evening.
    hour = clock_ms / HOUR_MS % 24
    leaves_home = rng.random(requests) < 0.5 + 0.3 * np.cos((hour - 7) / 24 * 2 * np.pi)
    pickup = stops[np.where(leaves_home, home, errand)]
    dropoff = stops[np.where(leaves_home, errand, home)]
    offset = start.utcoffset()
    return Demand(
        pickup_ms=clock_ms - (round(offset.total_seconds() * 1000) if offset else 0),
        pickup_lat=network.lat[pickup],
        pickup_lon=network.lon[pickup],
        dropoff_lat=network.lat[dropoff],
        dropoff_lon=network.lon[dropoff],
    )


def write_requests(demand: Demand, path: str | Path) -> None:
    """Write a request file, with times that carry no zone."""
    times = np.datetime_as_string(demand.pickup_ms.astype("datetime64[ms]"))
    places = {name: column for name, column in demand._asdict().items() if name != "pickup_ms"}
    write_csv(Path(path), {"pickup_time": times, **places})


def _clock_times(rng: np.random.Generator, count: int, start: datetime, hours: float) -> Int64s:
    """Return sorted times as the local clock shows them, following the day's profile."""
    start_ms = round(start.replace(tzinfo=UTC).timestamp() * 1000)
    steps_ms = np.linspace(0, hours * HOUR_MS, int(hours * 12) + 2)
    hour = (start_ms + steps_ms[1:]) / HOUR_MS
    busyness = np.interp(hour, np.arange(24) + 0.5, BUSYNESS_BY_HOUR, period=24)
    so_far = np.concatenate([[0], np.cumsum(busyness)])
    since_start_ms = np.interp(np.sort(rng.uniform(0, so_far[-1], count)), so_far, steps_ms)
    return start_ms + since_start_ms.astype(np.int64)


def _popularity(xyz: Floats) -> Floats:
    """Return each stop's share of errands. It depends on the map alone, as a town's habits do."""
    from scipy.spatial import KDTree

    rng = np.random.default_rng(0)
    neighbour_m, _ = KDTree(xyz).query(xyz, k=[min(30, len(xyz))])
    spacing_m = np.ravel(neighbour_m)
    density = 1 / (spacing_m + np.median(spacing_m) + 1) ** 2
    density /= density.sum()

    # The first hot spot is the centre. The others, such as a station, are ever smaller.
    centre = np.linalg.norm(xyz - density @ xyz, axis=1) * (spacing_m + 1) ** 2
    others = rng.choice(len(xyz), 2 + len(xyz) // _STOPS_PER_HOT_SPOT, p=density)
    heat = np.zeros(len(xyz))
    for rank, spot in enumerate([centre.argmin(), *others], start=1):
        glow = np.exp(-((xyz - xyz[spot]) ** 2).sum(axis=1) / (2 * _HOT_SPOT_RADIUS_M**2))
        heat += glow / glow.sum() / rank
    return np.asarray((1 - _HOT_SPOT_SHARE) * density + _HOT_SPOT_SHARE * heat / heat.sum())


def _a_trip_away(xyz: Floats, origin: Int64s, rng: np.random.Generator) -> Int64s:
    """Return another stop for each origin, at the distance of a local trip."""
    from scipy.spatial import KDTree

    tree = KDTree(xyz, compact_nodes=False, balanced_tree=False)
    median_m = min(_MEDIAN_TRIP_M, 1.2 * float(np.linalg.norm(xyz.std(axis=0))))
    gap_m, nearest = map(np.asarray, tree.query(xyz, k=2))
    walk_m = max(_WALK_M, float(np.median(gap_m[:, 1])))
    # Where every aim falls on open country or water, the next stop will do.
    found = np.where(nearest[origin, 0] == origin, nearest[origin, 1], nearest[origin, 0])
    pending = np.arange(len(origin))
    for _ in range(_AIMS):
        start = xyz[origin[pending]]
        heading = np.cross(start, rng.normal(size=start.shape))  # Level, in any direction.
        trip_m = np.maximum(median_m * rng.lognormal(0, _TRIP_SPREAD, len(start)), _SHORTEST_TRIP_M)
        aim = start + heading * (trip_m / np.linalg.norm(heading, axis=1))[:, None]
        miss_m, stop = map(np.asarray, tree.query(aim, distance_upper_bound=walk_m))
        is_hit = np.isfinite(miss_m) & (stop != origin[pending])
        found[pending[is_hit]] = stop[is_hit]
        pending = pending[~is_hit]
    return np.asarray(found, dtype=np.int64)
