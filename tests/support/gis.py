"""Writes shapes that are laid out in metres as GeoJSON, shapefiles and GeoPackages."""

import json
import warnings
import zipfile

import numpy as np
import shapely
from shapely.geometry import mapping

from tests.support.networks import lat_lon

UTM = "EPSG:32632"


def in_degrees(shape):
    return shapely.transform(shape, lambda xy: np.array([lat_lon(*it)[::-1] for it in xy]))


def write_layer(path, shapes, crs="EPSG:4326", layer=None, **fields):
    """Write the format that the path's ending names. Each field has a value for each shape."""
    shapes = [it and in_degrees(it) for it in shapes]
    if crs not in ("EPSG:4326", None):
        from pyproj import Transformer

        project = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(project(*xy.T)))
    if path.suffix == ".geojson":
        features = [
            {
                "type": "Feature",
                "geometry": shape and mapping(shape),
                "properties": {name: values[at] for name, values in fields.items()},
            }
            for at, shape in enumerate(shapes)
        ]
        named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
        path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": features}))
    elif path.suffix == ".zip":
        (folder := path.with_suffix("")).mkdir()
        _with_gdal(folder / f"{path.stem}.shp", shapes, crs, layer, fields)
        with zipfile.ZipFile(path, "w") as archive:
            for part in folder.iterdir():
                archive.write(part, f"export/{part.name}")
                archive.writestr(f"__MACOSX/export/._{part.name}", "twin")
    else:
        _with_gdal(path, shapes, crs, layer, fields)
    return path


def _with_gdal(path, shapes, crs, layer, fields):
    import pyogrio

    columns = [np.array(it, object if isinstance(it[0], str) else None) for it in fields.values()]
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            str(path),
            shapely.to_wkb(shapes),
            columns,
            list(fields),
            crs=crs,
            layer=layer,
            geometry_type=shapes[0].geom_type,
        )


def strips(count):
    """Return zones from west to east, each round one column of a grid of up to four rows."""
    return [shapely.box(500 * it - 200, -200, 500 * it + 200, 1700) for it in range(count)]
