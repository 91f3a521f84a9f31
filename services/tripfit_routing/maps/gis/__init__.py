"""Reads roads that are drawn as lines, in GeoJSON, a shapefile or a GeoPackage."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tripfit.gis import read_layer
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.gis.fields import RoadFields
from tripfit_routing.maps.gis.joining import UNITS_PER_DEGREE, Joined, join
from tripfit_routing.maps.imported import Reading
from tripfit_routing.maps.roads import RoadList


def read_lines(path: Path) -> Reading:
    """Apply the car rules to what the fields say, and join the lines where they meet."""
    layer = read_layer(path, "LineString")
    fields, roads = RoadFields(layer), RoadList("lines")
    lines, features = layer.parts("LineString")
    for _ in range(len(layer) - len(set(features.tolist()))):
        roads.note_dropped("with no course, or drawn as points or polygons")
    tags = [fields.tags(it) for it in features.tolist()]
    reasons = list(map(car_rules.closed_because, tags))
    for reason in filter(None, reasons):
        roads.note_dropped(reason)
    kept = [number for number, reason in enumerate(reasons) if not reason]
    is_level = np.array([_is_level(tags[it]) for it in kept], np.bool_)
    joined = join(lines[kept], is_level)
    for number, course in zip(kept, joined.courses, strict=True):
        points = [
            roads.point((x, y), y / UNITS_PER_DEGREE, x / UNITS_PER_DEGREE) for x, y in course
        ]
        roads.add_way(tags[number], points)
    reading = roads.finish()
    taken_as = "junctions" if joined.at_crossings else "bridges"
    assumed = {
        **reading.assumed,
        "ends joined to a line within a metre": joined.ends,
        f"crossings with no shared point, taken as {taken_as}": len(joined.crossings),
    }
    remarks = (*fields.remarks(), _on_crossings(joined, tells_levels=not is_level.all()))
    return replace(
        reading,
        assumed={what: count for what, count in assumed.items() if count},
        remark=" ".join(filter(None, remarks)),
        is_own=not fields.has_classes,
    )


def _is_level(tags: car_rules.Tags) -> bool:
    is_below = tags.get("tunnel", "no") != "no" or tags.get("layer", "").startswith("-")
    return car_rules.height(tags) == car_rules.Height.GROUND and not is_below


def _on_crossings(joined: Joined, *, tells_levels: bool) -> str:
    if not joined.crossings or (tells_levels and not joined.at_crossings):
        return ""
    lon, lat = (it / UNITS_PER_DEGREE for it in joined.crossings[0])
    found = f"Crossings with no shared point ({len(joined.crossings):,}, as at {lat:.5f},{lon:.5f})"
    if joined.at_crossings:
        return f"{found} are taken as junctions. Mark any bridge with yes in a field named bridge."
    return f"{found} are taken as bridges. At a junction, give both lines a point."
