"""The names of roads that are drawn as lines."""

from pathlib import Path

import shapely

from tripfit.gis import read_layer
from tripfit_routing.maps import car_rules
from tripfit_routing.maps.folder import NAME_COLUMN
from tripfit_routing.maps.gis.fields import RoadFields
from tripfit_routing.maps.graph_values import texts
from tripfit_routing.places.names import Names, Way, tidy


def read_line_names(path: Path) -> Names:
    """Return a way for each name of each line that a car may use."""
    layer = read_layer(path, "LineString")
    if (field := layer.field_named(NAME_COLUMN.name, *NAME_COLUMN.aliases)) is None:
        return Names()
    fields, ways = RoadFields(layer), []
    for line, feature in zip(*layer.parts("LineString"), strict=True):
        if not car_rules.closed_because(tags := fields.tags(feature)):
            lon, lat = shapely.get_coordinates(line).T.tolist()
            names = filter(None, map(tidy, texts(layer.fields[field][feature])))
            ways += [Way(name, lat, lon, car_rules.is_boardable(tags)) for name in names]
    return Names(ways=ways)
