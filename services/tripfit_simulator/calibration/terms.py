"""What the fit may vary, and how freely.

The logarithm of an edge's speed is a sum of terms, from the whole map's down to the edge's own.
Each is held towards 0 by its spread, so an edge with few trips drives as its street and zone do.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack
from scipy.sparse.csgraph import connected_components

from tripfit.arrays import Floats, Int64s
from tripfit.geo import MAX_LAT, MAX_LON, to_xyz_m
from tripfit_routing.maps.lines import places_in_runs
from tripfit_routing.maps.speeds.factors import edge_kmh, edge_middles
from tripfit_routing.maps.speeds.model import HOURS_PER_DAY
from tripfit_routing.network import HOURS_PER_WEEK, RoadNetwork

KINDS_KMH = (15.0, 30.0, 40.0, 50.0, 70.0, 100.0)
# How far each level is expected to stray from the one above it, as a logarithm.
SPREADS = {
    "overall": 1.0,
    "kind": 0.2,
    "district": 0.15,
    "zone": 0.12,
    "street": 0.15,
    "stretch": 0.15,
    "edge": 0.2,
}

_ZONE_DEG = 0.005  # About 550 m.
_ZONES_ACROSS_DISTRICT = 4
_STRAIGHT_COSINE = 0.85
_DAY_BEGINS_H = 4  # Friday's night is unlike Sunday's.
_SATURDAY = 5


class Cells(NamedTuple):
    """The cells of a grid that hold the middle of some edge."""

    of_edge: Int64s
    boxes: Floats  # South, west, north and east.


class Terms(NamedTuple):
    """Turns unknowns, each expected to be about 1 in size, into logarithms of speed factors."""

    of_edges: csr_array
    of_hours: Floats
    columns: dict[str, slice]  # Of `of_edges`, by level.
    districts: Cells
    zones: Cells


def terms_of(network: RoadNetwork) -> Terms:
    """Group a network's edges at each level."""
    districts, zones = _cells(network, _ZONES_ACROSS_DISTRICT), _cells(network, 1)
    map_kmh, street = edge_kmh(network), _streets(network)
    shares = [np.interp(map_kmh, KINDS_KMH, row) for row in np.eye(len(KINDS_KMH))]
    levels = {
        "overall": _members(np.zeros(len(street), np.int64)),
        "kind": csr_array(np.column_stack(shares)),
        "district": _members(districts.of_edge),
        "zone": _members(zones.of_edge),
        "street": _members(street),
        "stretch": _members(street * len(zones.boxes) + zones.of_edge),
        "edge": _members(np.arange(len(street))),
    }
    ends = np.cumsum([it.shape[1] for it in levels.values()]).tolist()
    return Terms(
        of_edges=csr_array(hstack([SPREADS[name] * it for name, it in levels.items()])),
        of_hours=_hour_terms(),
        columns=dict(zip(levels, map(slice, [0, *ends], ends), strict=False)),
        districts=districts,
        zones=zones,
    )


def _members(group: Int64s) -> csr_array:
    _, column = np.unique(group, return_inverse=True)
    return csr_array((np.ones(len(group)), (np.arange(len(group)), column)))


def _cells(network: RoadNetwork, zones_across: int) -> Cells:
    """Lay a grid of round degrees, so that it stays where it is when the map changes."""
    lat, lon = edge_middles(network)
    narrowing = max(np.cos(np.radians(np.median(lat))), 0.01)
    step = zones_across * np.array([_ZONE_DEG, round(_ZONE_DEG / narrowing, 3)])
    places = np.floor(np.column_stack([lat, lon]) / step)
    corners, of_edge = np.unique(places, axis=0, return_inverse=True)
    most = np.array([MAX_LAT, MAX_LON] * 2)
    boxes = np.hstack([corners * step, (corners + 1) * step]).round(3).clip(-most, most)
    return Cells(of_edge.ravel(), boxes)


def _streets(network: RoadNetwork) -> Int64s:
    """Return each edge's street: a run of edges, each the straightest way on from the last."""
    xyz_m = to_xyz_m(network.lat, network.lon)
    heading = xyz_m[network.edge_to] - xyz_m[network.edge_from]
    heading /= np.linalg.norm(heading, axis=1, keepdims=True).clip(min=1e-9)
    first_out = np.searchsorted(network.edge_from, np.arange(len(network.lat) + 1))
    edge, place = places_in_runs(np.diff(first_out)[network.edge_to])
    onto = first_out[network.edge_to[edge]] + place
    cosine = (heading[edge] * heading[onto]).sum(axis=1)
    order = np.argsort(-cosine, kind="stable")[: np.sum(cosine > _STRAIGHT_COSINE)]
    edge, onto = edge[order], onto[order]
    best_on, best_from = (np.unique(it, return_index=True)[1] for it in (edge, onto))
    best = np.intersect1d(best_on, best_from)
    links = csr_array((np.ones(len(best)), (edge[best], onto[best])), (len(heading),) * 2)
    return connected_components(links, directed=False)[1].astype(np.int64)


def _hour_terms() -> Floats:
    """Make each hour resemble its neighbours, and the same hour of like days, and of all days."""
    hour = np.arange(HOURS_PER_WEEK)
    day = (hour - _DAY_BEGINS_H) % HOURS_PER_WEEK // HOURS_PER_DAY

    def near(period_h: int, reach_h: float) -> Floats:
        apart_h = period_h / np.pi * np.sin(np.pi * (hour[:, None] - hour) / period_h)
        return np.asarray(np.exp(-0.5 * (apart_h / reach_h) ** 2))

    same_kind_of_day = np.equal.outer(*[day.clip(min=_SATURDAY - 1)] * 2)
    both_weekend_or_not = np.equal.outer(*[day >= _SATURDAY] * 2)
    covariance = (
        0.15**2 * near(HOURS_PER_DAY, 3)
        + 0.08**2 * near(HOURS_PER_DAY, 1.5) * both_weekend_or_not
        + 0.05**2 * near(HOURS_PER_DAY, 0.7) * same_kind_of_day
        + 0.05**2 * near(HOURS_PER_WEEK, 6)
        + 0.02**2 * np.eye(HOURS_PER_WEEK)
    )
    variances, shapes = np.linalg.eigh(covariance)
    return np.asarray(shapes * np.sqrt(variances))
