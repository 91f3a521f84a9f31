"""The areas that routing serves, and which of them a place belongs to."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from tripfit.areas.area import DEFAULT_AREA, Area
from tripfit.areas.coverage import Coverage
from tripfit.areas.gofs_settings import GofsSettings
from tripfit.clock import Clock
from tripfit.errors import InputError
from tripfit.messages import Point
from tripfit.messages.commands import AddVehicle
from tripfit.roads.street_names import keep_street_names
from tripfit.rosters.checking import check_roster
from tripfit.settings import Settings, UniformFleet
from tripfit_routing.maps import MapSource, load_map
from tripfit_routing.network import RoadNetwork
from tripfit_routing.outline import outline
from tripfit_routing.places.loading import load_places
from tripfit_routing.router import Router
from tripfit_routing.snapping import NO_NODE


@dataclass(frozen=True, slots=True, kw_only=True)
class AreaPlan:
    """An area as an operator describes it."""

    name: str = DEFAULT_AREA
    map_source: MapSource
    speed_factor: float = 1.0
    speeds: Path | None = None
    turns: bool = True
    timezone: str | None = None
    settings: Settings = Settings()  # noqa: RUF009 - it is frozen
    fleet: UniformFleet | None = None
    coverage: Coverage | None = None
    gofs: GofsSettings | None = None
    listed: tuple[AddVehicle, ...] = ()  # The vehicles of a fleet file.
    places: Path | None = None  # A file of stops.

    def load_map(self) -> RoadNetwork:
        """Return the area's roads."""
        return load_map(
            self.map_source,
            speed_factor=self.speed_factor,
            speeds=self.speeds,
            turns=self.turns,
            footways=self.settings.has_walks,
        )


@dataclass(slots=True)
class RoutedArea:
    """An area with its map loaded."""

    area: Area
    router: Router
    clock: Clock  # In a replay, the latest time that a request has told.
    street_names: bytes = b""  # Their file, for the scheduler.


def load_area(plan: AreaPlan) -> RoutedArea:
    """Read the map, and build or open its index."""
    router = Router(plan.load_map(), plan.settings, plan.coverage)
    depot = router.depot(plan.fleet.depot if plan.fleet else None)
    router.load_kernels()
    router.load_position_kernels()
    router.routes.between(depot, depot)  # Only a running service draws routes.
    terms = router.snapshot.name, plan.coverage, plan.settings.max_snap_m
    places = load_places(
        plan.map_source, plan.places, router.stops, router.network, router.serves, terms
    )
    router.places = places
    street_names = (
        places.street_names(router.snapshot, router.stop_at).to_bytes() if places else b""
    )
    source, outlined = plan.map_source, plan.gofs and not plan.coverage
    week, lists_stops = router.network.week, plan.gofs and not plan.settings.stops_on_request
    area = Area(
        name=plan.name,
        map_source=str(source.absolute()) if isinstance(source, Path) else None,
        speed_factor=plan.speed_factor,
        speeds=str(plan.speeds.absolute()) if plan.speeds else None,
        speeds_timezone=week.timezone if week else None,
        timezone=plan.timezone or (week.timezone if week else None),
        turns=plan.turns,
        snapshot=router.snapshot.name,
        street_names=keep_street_names(street_names) if places else None,
        depot_node=depot,
        first_fleet=plan.fleet and replace(plan.fleet, depot=None),
        rules=asdict(plan.settings),
        coverage=plan.coverage,
        outline=outline(router.network, plan.settings.max_snap_m) if outlined else (),
        stop_places=tuple((it.lat, it.lon) for it in router.stops if lists_stops),
        gofs=plan.gofs,
    )
    for vehicle in plan.listed:  # Later, its refusal would reach nobody.
        if fault := _fault_of(vehicle, area, router):
            msg = f"The fleet of area {plan.name}, vehicle {vehicle.vehicle_id!r}: {fault}"
            raise InputError(msg)
    return RoutedArea(area, router, Clock(replay=True), street_names)


def _fault_of(vehicle: AddVehicle, area: Area, router: Router) -> str | None:
    if refusal := router.on_command(vehicle, "", area.depot_node).refusal:
        return refusal.detail
    try:
        if vehicle.roster:
            check_roster(vehicle.roster, area.zone)
    except InputError as error:
        return str(error)
    return None


def area_at(areas: list[RoutedArea], place: Point) -> RoutedArea:
    """Return the first of the areas with the best claim to a place, even if it will say no."""
    if len(areas) == 1:
        return areas[0]
    return max(areas, key=lambda routed: _claim(routed, place))


def _claim(routed: RoutedArea, place: Point) -> tuple[bool, bool, bool]:
    """Rank by a road nearby, then by a polygon around the place, then by having no polygon."""
    coverage = routed.area.coverage
    return (
        routed.router.snap(place.lat, place.lon) != NO_NODE,
        coverage is not None and coverage.contains(place.lat, place.lon),
        coverage is None,
    )
