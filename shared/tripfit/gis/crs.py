"""From any coordinate system to longitude and latitude."""

import re

import numpy as np

from tripfit.arrays import Bools, Floats
from tripfit.geo import MAX_LAT, MAX_LON
from tripfit.gis.layer import refusal

_WGS84 = re.compile(r"(?i)(urn:ogc:def:crs:)?(OGC:[\d.]*:?CRS84|EPSG::?4326)")
_DECIMALS = 8  # A millimetre. The last bits of a projection differ between machines.


def to_degrees(xy: Floats, crs: str, source: object) -> Floats:
    """Turn rows of x and y into rows of longitude and latitude."""
    degrees = xy if _WGS84.fullmatch(crs) else _unprojected(xy, crs, source).round(_DECIMALS)
    if (astray := ~is_on_earth(degrees)).any():
        x, y = xy[astray.argmax()]
        problem = f"the point {x:.10g}, {y:.10g} is nowhere in its coordinate system, {crs!r:.60}"
        raise refusal(source, problem, "Name the system that it was drawn in, and put x first")
    return degrees


def is_on_earth(lon_lat: Floats) -> Bools:
    """Tell which rows can be a longitude and a latitude."""
    return np.asarray((np.abs(lon_lat) <= (MAX_LON, MAX_LAT)).all(axis=1))


def _unprojected(xy: Floats, crs: str, source: object) -> Floats:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS(crs)
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        problem = f"the coordinate system {crs!r:.60} is unknown"
        raise refusal(source, problem, "Name it by its code, such as EPSG:27700") from None
    if system.is_projected and len(xy) and is_on_earth(xy).all() and np.ptp(xy, axis=0).max() < 1:
        problem = f"its coordinates look like degrees, but are said to be in {system.name}"
        raise refusal(source, problem, "Set its coordinate system to EPSG:4326")
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
