"""The one place that reads GeoJSON, shapefiles and GeoPackages, in any coordinate system.

Importing this package loads neither GDAL nor PROJ.
"""

from tripfit.gis.files import digest, is_gis, needs_gdal
from tripfit.gis.layer import Layer
from tripfit.gis.reader import read_layer

__all__ = ["Layer", "digest", "is_gis", "needs_gdal", "read_layer"]
