"""Turns the fields of lines into the OpenStreetMap tags that the car rules go by."""

import re
from collections.abc import Iterator

from tripfit.gis import Layer
from tripfit.spelling import name_key
from tripfit.tables.source import listed, shown
from tripfit_routing.maps.car_rules import DEFAULT_KMH
from tripfit_routing.maps.graph_values import WAY_KEYS, texts
from tripfit_routing.maps.speed_limits import limit_kmh

_CLASSES = {*DEFAULT_KMH, "footway", "path", "cycleway", "track", "pedestrian", "steps"}
_SPEED_UNITS = dict.fromkeys(("speed_kmh", "speed_kph", "kmh", "kph"), "km/h") | dict.fromkeys(
    ("speed_mph", "mph"), "mph"
)
_CUT = {"motor_vehicle": "motor_vehi"}  # A shapefile's names have ten letters.
_OTHER_TAGS = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')  # As GDAL packs them.
_MIGHT_MATTER = re.compile(
    r"speed|spd|oneway|^dir|direction|time|minutes|class|^highway$|kmh|kph|mph"
)

_NO = ("no", "n", "false", "f", "0")
_ONE_WAY = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "forward"), "yes"),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), "-1"),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "alternating"), "no"),
    "reversible": "reversible",
}
_FROM_AND_TO = {"f": "yes", "t": "-1"}  # Geofabrik's and HERE's letters, with B for both.
_ODD_IN_OSM = 0.01  # It has a few other values, which the car rules pass over.
_CLOSED = "closed"  # What N means among Esri's FT and TF.


class RoadFields:
    """What a layer's fields say of each road."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._used: set[str] = set()
        self._columns = {
            key: it for key in WAY_KEYS if (it := self._column(key, _CUT.get(key, key)))
        }
        self._packed = self._column("other_tags")
        classes = [it.lower() for it in self._column("highway", "fclass")]
        self.has_classes = not _CLASSES.isdisjoint(classes)
        if not self.has_classes:
            self._used -= {layer.field_named("highway", "fclass")}
            classes = ["road"] * len(layer)
        self._columns["highway"] = ["road" if it == "unknown" else it for it in classes]
        for key in {"bridge", "tunnel"} & {*self._columns}:
            self._columns[key] = ["no" if it.lower() in _NO else it for it in self._columns[key]]
        # A GIS also uses this name for the layer that a line came from.
        if levels := self._columns.get("layer"):
            self._columns["layer"] = [it if re.fullmatch(r"[-+]?\d", it) else "" for it in levels]
        if one_way := self._one_way():
            self._columns["oneway"] = one_way
        self._speeds = self._own_speeds()

    def tags(self, feature: int) -> dict[str, str]:
        """Return one feature's tags."""
        packed = _OTHER_TAGS.findall(self._packed[feature]) if self._packed else []
        tags = {key: value for key, value in packed if key in WAY_KEYS}
        tags |= {key: it[feature] for key, it in self._columns.items() if it[feature]}
        if self._speeds and (speed := self._speeds[feature]):
            tags |= {"maxspeed:forward": speed, "maxspeed:backward": speed}
        if tags.get("oneway") == _CLOSED:
            tags["motorcar"] = "no"
        return tags

    def remarks(self) -> Iterator[str]:
        """Tell of what may have been meant to change a drive, and does not."""
        unused = [it for it in self._layer.fields if it not in self._used]
        if suspects := [it for it in unused if _MIGHT_MATTER.search(name_key(it))]:
            yield (
                f"These fields are not used: {listed(suspects)}. Speeds come from speed_kmh, "
                "speed_mph, maxspeed or highway, and directions from oneway."
            )
        if not (self.has_classes or self._speeds or "maxspeed" in self._columns):
            yield f"No field gives speeds, so every road has {DEFAULT_KMH['road']:g} km/h."
        if not self.has_classes and any(map(str.isdigit, self._columns.get("maxspeed", ()))):
            yield "Its maxspeed is taken as km/h. If it is not, name the field speed_mph."
        if blanks := self._columns["highway"].count(""):
            yield f"Lines with no class of road ({blanks:,}) are left out."

    def _column(self, *names: str) -> list[str]:
        """Return a field's values. Of those that osmnx has merged, the first counts."""
        if (field := self._layer.field_named(*names)) is None:
            return []
        self._used.add(field)
        return [next(iter(texts(it)), "") for it in self._layer.fields[field]]

    def _one_way(self) -> list[str]:
        values = self._column("oneway", "dir_travel")
        seen = {it.lower() for it in values}
        meanings = _ONE_WAY | {"": ""}
        if "b" in seen or self._layer.field_named("fclass", "dir_travel"):
            meanings |= _FROM_AND_TO
        if seen & {"ft", "tf"}:
            meanings["n"] = _CLOSED
        odd = [feature for feature, it in enumerate(values) if it.lower() not in meanings]
        if len(odd) > _ODD_IN_OSM * len(values) * self.has_classes:
            problem = f"oneway is {shown(values[odd[0]])}, which could mean several things"
            remedy = "Write yes for the way that the line is drawn, -1 for the other, or no"
            raise self._layer.error(problem, remedy, odd[0])
        return [meanings.get(it.lower(), it) for it in values]

    def _own_speeds(self) -> list[str]:
        """Return speeds with their unit, or "" where a road has none."""
        name = next((it for it in _SPEED_UNITS if self._layer.field_named(it)), None)
        if name is None:
            return []
        values = self._column(name)
        speeds = [
            f"{it} {_SPEED_UNITS[name]}".replace(",", ".") if it not in {"", "0"} else ""
            for it in values
        ]
        for feature, speed in enumerate(speeds):
            if speed and not limit_kmh({"maxspeed": speed}, "forward"):
                problem = f"{name} is {shown(values[feature])}, which is no car's speed"
                remedy = "Give a number up to 200 km/h, or leave it blank"
                raise self._layer.error(problem, remedy, feature)
        return speeds
