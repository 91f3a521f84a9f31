"""The ground that each zone covers."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from tripfit.gis import Layer, read_layer
from tripfit.gis.layer import Shapes


def read_zones(path: Path) -> Layer:
    """Read a file whose zones are polygons, or points that stand for them."""
    return read_layer(path, "Polygon", "Point")


def zone_shapes(zones: Layer, features: Sequence[Sequence[int]]) -> Shapes:
    """Return one shape for each group of features. Even official borders cross themselves."""
    shapes = np.empty(len(features), object)
    for number, group in enumerate(features):
        parts = shapely.make_valid(zones.shapes[[*group]])
        shapes[number] = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    return shapes
