"""Gives a network the speeds of a speeds file."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from tripfit.arrays import Floats
from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps.segments import whole_ms
from tripfit_routing.maps.speeds.factors import edge_kmh, kind_factors, zone_factors
from tripfit_routing.maps.speeds.matching import match_roads
from tripfit_routing.maps.speeds.model import Speeds
from tripfit_routing.maps.speeds.reading import read_speeds
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork, Week

_FEW_ROADS = 0.5


def with_speeds(network: RoadNetwork, path: Path) -> RoadNetwork:
    """Return the network with the times of the file's quickest hour, and with its week."""
    if network.week is not None:
        msg = (
            f"{path}: the map already has the speeds of {network.week.file or 'another file'}. "
            "Give the map as it was before."
        )
        raise InputError(msg)
    speeds, digest = read_speeds(path)
    top = max(speeds.hours)
    week = Week(
        speeds=tuple(factor / top for factor in speeds.hours),
        timezone=speeds.timezone,
        file=str(path),
        digest=digest,
    )
    edge_factors = _edge_factors(network, speeds, path)
    return replace(sped_up(network, top * edge_factors, top * speeds.factor), week=week)


def sped_up(network: RoadNetwork, edge_factor: float | Floats, turn_factor: float) -> RoadNetwork:
    """Multiply the speed on each edge, and in all turns."""
    turns = network.turns
    is_timed = (turns.ms > 0) & (turns.ms < FORBIDDEN_MS)
    turns = turns._replace(ms=np.where(is_timed, whole_ms(turns.ms / turn_factor), turns.ms))
    return replace(network, edge_ms=whole_ms(network.edge_ms / edge_factor), turns=turns)


def _edge_factors(network: RoadNetwork, speeds: Speeds, path: Path) -> Floats:
    """Take each edge's speed from its road, or else its zone, or else the overall factor."""
    map_kmh = edge_kmh(network)
    by_zone = zone_factors(network, speeds.zones)
    factors = np.where(np.isnan(by_zone), speeds.factor, by_zone)
    factors *= kind_factors(map_kmh, speeds.kinds)
    kmh, found = match_roads(network, speeds.roads)
    _check_place(network, speeds, path, found, has_zone=not np.isnan(by_zone).all())
    np.divide(kmh, map_kmh, out=factors, where=~np.isnan(kmh) & (map_kmh > 0))
    return factors


def _check_place(
    network: RoadNetwork, speeds: Speeds, path: Path, found: int, *, has_zone: bool
) -> None:
    roads, zones = speeds.roads, speeds.zones
    if (roads or zones) and not (found or has_zone):
        lat, lon = roads[0].line[0] if roads else (zones[0].south, zones[0].west)
        msg = (
            f"{path}: none of the file's roads or zones lies on this map. The first is at "
            f"{lat:.4f},{lon:.4f}, and the map at {network.lat[0]:.4f},{network.lon[0]:.4f}. "
            "Give the file that was made for this map, with latitudes before longitudes."
        )
        raise InputError(msg)
    if found < _FEW_ROADS * len(roads):
        text = (
            f"{path}: only {found:,} of the file's {len(roads):,} roads lie on this map. "
            "Unless the map is a part of the one that it was made for, calibrate again."
        )
        warnings.warn(text, InputWarning, stacklevel=2)
