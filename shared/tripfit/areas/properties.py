"""Finds the opening hours and time zone in GeoJSON, and notes what else is there."""

import re
from typing import Any

from tripfit.areas.settings_file import listed_with_guesses
from tripfit.errors import InputError

_SPELLINGS = {"openinghours": "opening_hours", "openingho": "opening_hours", "timezone": "timezone"}
# The format's own members, and the layer's name and precision, which GIS programs add.
_MEMBERS = {
    *("type", "features", "geometry", "geometries", "coordinates", "properties", "id", "bbox"),
    *("crs", "name", "xy_coordinate_resolution"),
}


class Properties:
    """Reads the objects of one file."""

    def __init__(self) -> None:
        self._unused: dict[str, None] = {}  # A set that keeps its order.

    def of(self, member: dict[str, Any]) -> dict[str, str]:
        """Find the hours and the zone however they are spelt, lest a slip mean "always open"."""
        stated = {key: value for key, value in member.items() if key not in _MEMBERS}
        if isinstance(properties := member.get("properties"), dict):
            stated |= properties
        elif properties:
            self._unused["properties"] = None
        found = {}
        for key, value in stated.items():
            if not (name := _SPELLINGS.get(re.sub(r"[\W_]", "", key.lower()))):
                self._unused[key] = None
            elif not isinstance(value, str | None):
                msg = f"{name} is {value!r:.60}. Give it as one text, in quotes."
                raise InputError(msg)
            elif value:
                found[name] = value.strip()
        return found

    def pass_over(self, geometry: object) -> None:
        """Note what was put inside a feature's geometry, where it has no effect."""
        if isinstance(geometry, dict):
            keys = (key for key in geometry if key not in _MEMBERS - {"properties"})
            self._unused |= {f"geometry.{key}": None for key in keys if geometry[key]}

    def remark(self) -> str:
        """Name what was not used, or return "" if all was."""
        if not self._unused:
            return ""
        listed = listed_with_guesses(list(self._unused), (*_SPELLINGS.values(), "properties"))
        return f"These properties are not used: {listed}. Only opening_hours and timezone are read."
