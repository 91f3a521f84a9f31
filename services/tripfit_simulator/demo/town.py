"""A made-up town on a river, so that tripfit can be tried with no map at hand."""

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s
from tripfit.geo import EARTH_RADIUS_M
from tripfit_routing.maps.segments import (
    Segments,
    network_as_given,
    split_off_largest_part,
    straight_m,
    without_repeats,
)
from tripfit_routing.network import RoadNetwork

# The town starts as a square grid of blocks, counted from its centre, and is then bent.
_CENTRE_LAT, _CENTRE_LON = 50.0, 10.0
_SEED = 7
_RADIUS_BLOCKS = 22
_RADIUS_M = 3000.0
_OLD_TOWN_BLOCKS = 8
_MAIN_ROAD_EVERY = 7
_BRIDGE_COLUMNS = (-14, 0, 7)
_SOUTH_BANK_ROW = -4
_RIVER_WIDTH_M = 170.0
_MAIN_ROAD_KMH, _STREET_KMH, _OLD_TOWN_KMH = 50.0, 30.0, 20.0


def demo_town() -> RoadNetwork:
    """Return the town: about 1,500 junctions, 6 km across, and the same every time."""
    rng = np.random.default_rng(_SEED)
    column, row, tail, head = _grid()
    lat, lon = _lay_out(column, row, rng)

    runs_east = row[tail] == row[head]
    street = np.where(runs_east, row[tail], column[tail])
    is_main = street % _MAIN_ROAD_EVERY == 0
    is_quay = runs_east & np.isin(street, (_SOUTH_BANK_ROW, _SOUTH_BANK_ROW + 1))
    from_centre = np.hypot(column[tail], row[tail])
    is_old_town = ~is_main & (from_centre < _OLD_TOWN_BLOCKS)

    # Side streets thin out towards the suburbs, which leaves T-junctions and dead ends.
    is_built = is_main | is_quay | (rng.random(len(tail)) > 0.06 + from_centre / _RADIUS_BLOCKS / 4)
    is_built &= _is_in_town(column, row)[tail] & _is_in_town(column, row)[head]
    is_built &= runs_east | (row[tail] != _SOUTH_BANK_ROW) | np.isin(street, _BRIDGE_COLUMNS)

    # The old town's streets are one-way, in turns.
    forward = is_built & ~(is_old_town & (street % 2 == 0))
    backward = is_built & ~(is_old_town & (street % 2 == 1))
    kmh = np.select([is_main, is_old_town], [_MAIN_ROAD_KMH, _OLD_TOWN_KMH], _STREET_KMH)
    length_m = straight_m(lat, lon, tail, head).round(1)
    both_ways = Segments(
        lat=lat,
        lon=lon,
        tail=np.concatenate([tail, head]),
        head=np.concatenate([head, tail]),
        time_ms=np.tile(length_m / kmh * 3600, 2),
        length_m=np.tile(length_m, 2),
        boardable=np.ones(2 * len(tail), dtype=np.bool_),
    )
    streets = without_repeats(both_ways.select(np.concatenate([forward, backward])))
    return network_as_given(split_off_largest_part(streets)[0])


def blocks_of(town: RoadNetwork) -> tuple[Int64s, Int64s]:
    """Return the column and the row in which each of the town's junctions began."""
    column, row, *_ = _grid()
    places = zip(*_lay_out(column, row, np.random.default_rng(_SEED)), strict=True)
    numbers = {place: number for number, place in enumerate(places)}
    kept = [numbers[place] for place in zip(town.lat, town.lon, strict=True)]
    return column[kept], row[kept]


def _grid() -> tuple[Int64s, Int64s, Int64s, Int64s]:
    """Return each junction's column and row, and the ends of each link east or north."""
    half = _RADIUS_BLOCKS + 5
    row, column = np.mgrid[-half : half + 1, -half : half + 1]
    number = np.arange(row.size).reshape(row.shape)
    tail = np.concatenate([number[:, :-1].ravel(), number[:-1].ravel()])
    head = np.concatenate([number[:, 1:].ravel(), number[1:].ravel()])
    return column.ravel(), row.ravel(), tail, head


def _is_in_town(column: Int64s, row: Int64s) -> Bools:
    bearing = np.arctan2(row, column)
    outline = 1 + 0.11 * np.sin(3 * bearing + 1) + 0.08 * np.sin(5 * bearing)
    return np.asarray(np.hypot(column, row) <= _RADIUS_BLOCKS * outline)


def _lay_out(column: Int64s, row: Int64s, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Place the junctions, working in metres east (real part) and north (imaginary part)."""
    is_on_main = (column % _MAIN_ROAD_EVERY == 0) | (row % _MAIN_ROAD_EVERY == 0)
    jitter = rng.uniform(-1, 1, len(row)) + 1j * rng.uniform(-1, 1, len(row))
    spot = (column + 1j * row + jitter * np.where(is_on_main, 0.04, 0.16)) / _RADIUS_BLOCKS
    spot *= _RADIUS_M * (0.68 + 0.25 * np.abs(spot))  # Blocks grow towards the edge of town.
    spot -= 1j * _RIVER_WIDTH_M * (row <= _SOUTH_BANK_ROW)
    near_river = np.exp(-(((row - _SOUTH_BANK_ROW) / 11) ** 2))
    spot += 330j * np.sin(spot.real / 720 + 0.8) * near_river
    spot += 130 * np.sin(spot.imag / 650 + spot.real / 1400)
    spot *= np.exp(1j * (0.15 + 0.25 * np.abs(spot) / _RADIUS_M))
    lat = _CENTRE_LAT + np.degrees(spot.imag / EARTH_RADIUS_M)
    lon = _CENTRE_LON + np.degrees(spot.real / EARTH_RADIUS_M) / np.cos(np.radians(_CENTRE_LAT))
    return lat.round(6), lon.round(6)
