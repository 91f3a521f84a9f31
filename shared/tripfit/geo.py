"""Places on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from tripfit.arrays import Floats

EARTH_RADIUS_M = 6_371_008.8
MAX_LAT = 90.0
MAX_LON = 180.0


def to_xyz_m(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Return points in space, in metres from the Earth's centre, along a new last axis.

    The straight line between two of them is their great-circle distance to within a metre at
    90 km. It needs no trigonometry, and works at the poles and across the date line.
    """
    phi, lam = np.radians(lat), np.radians(lon)
    unit = np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)
    return np.asarray(EARTH_RADIUS_M * unit, dtype=np.float64)
