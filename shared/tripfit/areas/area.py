"""The definition of a service area."""

from typing import Any
from zoneinfo import ZoneInfo

from msgspec import Struct, field

from tripfit.areas.coverage import Coverage
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.areas.polygons import Rings
from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet

DEFAULT_AREA = "default"


class Area(Struct, frozen=True, kw_only=True):
    """One map with its rules, and the fleet that it starts with."""

    name: str
    slot: int = -1  # Given by the store.
    map_source: str | None  # Its path on routing's machine.
    speed_factor: float
    speeds: str | None = None  # Its speeds file there.
    speeds_timezone: str | None = None
    timezone: str | None = None  # Of the local clock, which weekly trips and shifts go by.
    turns: bool = False  # An area that was stored without this had no turn rules.
    snapshot: str
    street_names: str | None = None  # The digest of their file, if the map has any.
    depot_node: int
    first_fleet: UniformFleet | None
    rules: dict[str, Any]
    coverage: Coverage | None = None
    outline: tuple[Rings, ...] = ()  # Of the map, if it is published with no coverage.
    stop_places: tuple[tuple[float, float], ...] = ()  # If it is published, and all go by stops.
    gofs: GofsSettings | None = field(default=None, name="publication")  # As it is stored.

    @property
    def settings(self) -> Settings:
        """The rules of dispatch."""
        return Settings(**self.rules)

    @property
    def zone(self) -> ZoneInfo | None:
        """The local clock, if it is known."""
        return ZoneInfo(self.timezone) if self.timezone else None


def first_vehicle_id(area: str, number: int) -> str:
    """Name a vehicle of an area's first fleet, unlike those of any other area."""
    return f"v{number}" if area == DEFAULT_AREA else f"{area}-v{number}"


def choose_area(known: list[Area], name: str | None) -> Area:
    """Return the area of that name; with no name, the only one."""
    found = [area for area in known if name in (None, area.name)]
    if len(found) != 1:
        problem = "No area is named" if name is None else f"There is no area {name!r}"
        names = ", ".join(area.name for area in known) or "none yet: start routing"
        msg = f"{problem}. Give one of these as area: {names}."
        raise InputError(msg)
    return found[0]
