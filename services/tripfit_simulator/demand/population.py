"""Spreads the trips of each zone's people over the zones, by a gravity model."""

from functools import partial
from pathlib import Path

import numpy as np
import shapely

from tripfit.arrays import Floats, Int64s
from tripfit.geo import EARTH_RADIUS_M, to_xyz_m
from tripfit.gis import Layer
from tripfit.gis.layer import Shapes
from tripfit.settings import require_range
from tripfit.tables.source import listed, shown
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.demand.model import LeftOut, Travel
from tripfit_simulator.zones.ids import named_field
from tripfit_simulator.zones.named import NO_ROAD, zone_places
from tripfit_simulator.zones.shapes import read_zones, zone_shapes

_MOST_ZONES = 50_000  # Each is measured against every other.
_MOST_PEOPLE = 1e9
_MEAN_ACROSS_A_SQUARE = 0.52  # The distance between two points of it, over its side.


def read_population(
    path: Path,
    network: RoadNetwork | None,
    *,
    population: str | None,
    attraction: str | None,
    zone_id: str | None,
    decay_km: float,
) -> Travel:
    """Read the zones. A trip's end goes by `attraction`, which by default is the population."""
    require_range("--decay-km", decay_km, 0.01, 10_000)
    zones = read_zones(path)
    if len(zones) > _MOST_ZONES:
        problem = f"it has {len(zones):,} zones, and the limit is {_MOST_ZONES:,}"
        raise zones.error(problem, "Cut it down to your area")
    field = named_field(zones, "--population", population) if population else _likely_field(zones)
    people = _amounts(zones, field)
    pull = _amounts(zones, named_field(zones, "--attraction", attraction)) if attraction else people
    id_field = named_field(zones, "--zone-id", zone_id) if zone_id else _first_unique(zones)
    names = zones.fields[id_field] if id_field else [str(it + 1) for it in range(len(zones))]
    shapes = zone_shapes(zones, [[it] for it in range(len(zones))])
    places = zone_places(shapes, network, zones.source)
    has_road = places.counts() > 0
    left_out = [
        LeftOut(reason, int(rows.sum()), np.nansum(people[rows]), shown(names[rows.argmax()]))
        for reason, rows in (
            (NO_ROAD, ~has_road),
            ("blank population", has_road & np.isnan(people)),
        )
        if rows.any()
    ]
    people, pull = np.nan_to_num(people) * has_road, np.nan_to_num(pull) * has_road
    if not (people.any() and pull.any()):
        problem = f"{attraction if people.any() else field} is 0 or blank in every zone with a road"
        raise zones.error(problem, "Name another field")
    return Travel(
        source=zones.source,
        items=len(zones),
        item_word="zones",
        amount=float(people.sum()),
        amount_word="people",
        left_out=left_out,
        names=names,
        field=id_field,
        places=places,
        draw_pairs=partial(_draw_pairs, shapes, people, pull, 1000 * decay_km),
    )


def _draw_pairs(
    shapes: Shapes,
    people: Floats,
    pull: Floats,
    decay_m: float,
    share: float,
    rng: np.random.Generator,
) -> Int64s:
    centres, inner_m = _centres_m(shapes)
    counts, goals = rng.poisson(people * share), np.flatnonzero(pull)
    ends = [np.empty(0, np.int64)]
    for origin in np.flatnonzero(counts):
        distance_m = np.linalg.norm(centres[goals] - centres[origin], axis=1)
        distance_m[goals == origin] = inner_m[origin]
        weights = pull[goals] * np.exp((distance_m.min() - distance_m) / decay_m)
        ends.append(rng.choice(goals, counts[origin], p=weights / weights.sum()))
    return np.column_stack([np.repeat(np.arange(len(counts)), counts), np.concatenate(ends)])


def _centres_m(shapes: Shapes) -> tuple[Floats, Floats]:
    """Return each zone's centre in space, and the length of a trip within it."""
    lon, lat = shapely.bounds(shapely.centroid(shapes))[:, :2].T  # NaN where there is no shape.
    side_m = np.radians(np.sqrt(shapely.area(shapes) * np.cos(np.radians(lat)))) * EARTH_RADIUS_M
    return to_xyz_m(lat, lon), _MEAN_ACROSS_A_SQUARE * side_m


def _likely_field(zones: Layer) -> str:
    likely = [it for it in zones.fields if "pop" in it.lower()]
    if field := zones.field_named("population", "pop"):
        return field
    problem = "no field is named population"
    remedy = f"Give --flows FILE, or --population with one of {listed(likely or [*zones.fields])}"
    raise zones.error(problem, remedy)


def _first_unique(zones: Layer) -> str | None:
    return next((it for it, ids in zones.fields.items() if len({*ids} - {""}) == len(ids)), None)


def _amounts(zones: Layer, field: str) -> Floats:
    """Return a field's numbers, and NaN for a blank."""
    amounts = np.full(len(zones), np.nan)
    for feature, text in enumerate(zones.fields[field]):
        try:
            amounts[feature] = float(text or "nan")
        except ValueError:
            amounts[feature] = -1
        if text and not 0 <= amounts[feature] <= _MOST_PEOPLE:
            remedy = "Give a number from 0, with no mark between the thousands, or leave it blank"
            problem = f"{field} is {shown(text)}"
            raise zones.error(problem, remedy, feature)
    return amounts
