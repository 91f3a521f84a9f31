"""The factors that zones and kinds give to edges, the same to the bit on every machine."""

from collections.abc import Sequence

import numpy as np

from tripfit.arrays import Floats
from tripfit.geo import MAX_LON
from tripfit.times import HOUR_MS
from tripfit_routing.maps.arithmetic import interpolated
from tripfit_routing.maps.speeds.model import Kind, Zone
from tripfit_routing.network import RoadNetwork


def edge_kmh(network: RoadNetwork) -> Floats:
    """Return the speed on each edge."""
    return network.edge_m / network.edge_ms * (HOUR_MS / 1000)


def edge_middles(network: RoadNetwork) -> tuple[Floats, Floats]:
    """Return the latitude and longitude halfway between each edge's ends."""
    lat, lon, tail, head = network.lat, network.lon, network.edge_from, network.edge_to
    crosses_date_line = np.abs(lon[tail] - lon[head]) > MAX_LON
    middle_lon = np.where(crosses_date_line, lon[tail], (lon[tail] + lon[head]) / 2)
    return (lat[tail] + lat[head]) / 2, middle_lon


def zone_factors(network: RoadNetwork, zones: Sequence[Zone]) -> Floats:
    """Return the factor of the last zone that holds each edge's middle, or NaN."""
    lat, lon = edge_middles(network)
    northwards = np.argsort(lat)
    sorted_lat = lat[northwards]
    factors = np.full(len(lat), np.nan)
    for zone in zones:
        first, end = np.searchsorted(sorted_lat, [zone.south, zone.north])
        band = northwards[first:end]
        factors[band[(lon[band] >= zone.west) & (lon[band] < zone.east)]] = zone.factor
    return factors


def kind_factors(map_kmh: Floats, kinds: Sequence[Kind]) -> Floats:
    """Return the factor for each speed: in proportion between two kinds, or the outermost's."""
    if not kinds:
        return np.ones(len(map_kmh))
    kmh, factors = np.array(sorted(kinds)).T
    return interpolated(map_kmh.clip(kmh[0], kmh[-1]), kmh, factors)
