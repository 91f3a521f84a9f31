"""From a fit, which knows edges by number, to speeds that name them by place."""

import numpy as np
import shapely

from tripfit.arrays import Floats, Int64s
from tripfit_routing.maps.lines import edge_lines
from tripfit_routing.maps.speeds.factors import edge_kmh
from tripfit_routing.maps.speeds.model import (
    LEAST_FACTOR,
    LEAST_KMH,
    MOST_FACTOR,
    MOST_KMH,
    Kind,
    Road,
    Speeds,
    Zone,
)
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.calibration.fitting import Fit
from tripfit_simulator.calibration.terms import KINDS_KMH, Cells

_MOST_HOUR_FACTOR = 8.0  # And its inverse the least, which keeps a week within what a file allows.
_NOTICEABLE = 0.02  # A road that nobody drove is listed if its street sets it this far apart.
_STRAIGHT_DEG = 3e-5  # A bend of about 3 m is left out.
_DECIMALS = 6  # About 10 cm.
_DIGITS = 3


def speeds_of(fit: Fit, usual_hour_log: float) -> Speeds:
    """Return the fit's speeds, with those of roads given for an hour of this logarithm."""
    terms = fit.terms
    overall_log = fit.level_log("overall").item() + usual_hour_log
    district_log = overall_log + fit.level_log("district")
    zone_log = fit.level_log("zone").copy()
    _, an_edge = np.unique(terms.zones.of_edge, return_index=True)
    zone_log += district_log[terms.districts.of_edge[an_edge]]
    hours = np.exp(fit.hour_log - usual_hour_log).clip(1 / _MOST_HOUR_FACTOR, _MOST_HOUR_FACTOR)
    return Speeds(
        timezone=fit.timezone,
        hours=tuple(_rounded(hours)),
        factor=_factors(np.array([overall_log]))[0],
        kinds=tuple(map(Kind, KINDS_KMH, _factors(fit.level_log("kind")))),
        zones=(*_zones(fit, terms.districts, district_log), *_zones(fit, terms.zones, zone_log)),
        roads=_roads(fit, usual_hour_log),
    )


def _zones(fit: Fit, cells: Cells, cell_log: Floats) -> list[Zone]:
    crossed = np.unique(cells.of_edge[fit.is_driven])
    rows = zip(cells.boxes[crossed].tolist(), _factors(cell_log[crossed]), strict=True)
    return [
        Zone._make([*box, factor]) for box, factor in rows if box[0] < box[2] and box[1] < box[3]
    ]


def _roads(fit: Fit, usual_hour_log: float) -> tuple[Road, ...]:
    map_kmh = edge_kmh(fit.network)
    kmh = map_kmh * np.exp(fit.edge_log + usual_hour_log)
    is_known = fit.is_driven | (np.abs(fit.summed_log("street", "stretch")) > _NOTICEABLE)
    # A folder's edge may have no length, or next to no time. It then goes by its zone.
    has_speed = (np.minimum(kmh, map_kmh) >= LEAST_KMH) & (np.maximum(kmh, map_kmh) <= MOST_KMH)
    edges = np.flatnonzero(is_known & has_speed)
    if not len(edges):
        return ()
    lines = _lines(fit.network, edges)
    return tuple(map(Road, lines, _rounded(kmh[edges]), _rounded(map_kmh[edges])))


def _lines(network: RoadNetwork, edges: Int64s) -> list[list[list[float]]]:
    lines = edge_lines(network, edges)
    is_first = np.diff(lines.edge, prepend=-1) != 0
    is_point = np.column_stack([is_first, np.ones_like(is_first)])
    points = np.column_stack([lines.lat[is_point], lines.lon[is_point]])
    owner = np.repeat(np.cumsum(is_first) - 1, is_first + 1)
    plain = shapely.simplify(shapely.linestrings(points, indices=owner), _STRAIGHT_DEG)
    ends = np.cumsum(shapely.get_num_coordinates(plain))[:-1]
    return [it.tolist() for it in np.split(shapely.get_coordinates(plain).round(_DECIMALS), ends)]


def _factors(logs: Floats) -> list[float]:
    return _rounded(np.exp(logs).clip(LEAST_FACTOR, MOST_FACTOR))


def _rounded(values: Floats) -> list[float]:
    return [float(f"{value:.{_DIGITS}g}") for value in values.tolist()]
