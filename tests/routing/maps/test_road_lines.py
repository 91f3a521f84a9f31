"""Roads that are drawn as lines."""

import warnings

import pytest
from shapely import LineString, MultiLineString, Point

from tests.support.gis import UTM, write_layer
from tripfit.errors import InputError, InputWarning
from tripfit_routing.maps import load_map
from tripfit_routing.maps.imported import CUT_OFF_KM
from tripfit_routing.maps.loading import import_map
from tripfit_routing.maps.segments import is_two_way, road_km
from tripfit_routing.places.sources import fingerprint, read_names

pytestmark = pytest.mark.filterwarnings("ignore::tripfit.errors.InputWarning")

# A block of 400 m by 300 m. The first line is its south side, drawn eastwards.
BLOCK = [[(0, 0), (400, 0)], [(400, 0), (400, 300), (0, 300), (0, 0)]]


@pytest.fixture
def load(tmp_path):
    def load(lines, name="roads.geojson", crs="EPSG:4326", **fields):
        shapes = [LineString(it) if isinstance(it, list) else it for it in lines]
        return import_map(write_layer(tmp_path / name, shapes, crs, **fields))

    return load


def km(network):
    return round(road_km(network.edge_from, network.edge_to, network.edge_m), 2)


def south_side(network):
    """Return the km/h of each direction in which it may be driven."""
    lat, lon, tail, head = network.lat, network.lon, network.edge_from, network.edge_to
    along = (lat[tail] - lat.min() < 1e-6) & (lat[head] - lat.min() < 1e-6)
    kmh = network.edge_m / network.edge_ms * 3600
    ways = zip(lon[head][along] > lon[tail][along], kmh[along], strict=True)
    return {"east" if east else "west": round(speed) for east, speed in ways}


@pytest.mark.parametrize("name", ["roads.geojson", "roads.shp", "roads.zip", "roads.gpkg"])
def test_lines_in_each_format_become_named_roads(load, tmp_path, name):
    network = load(BLOCK, name, UTM, speed_kmh=[50, 20], street=["Low Road", ""]).network
    assert (km(network), south_side(network)) == (1.4, {"east": 50, "west": 50})
    assert not network.is_from_osm
    assert not load_map(tmp_path / name).is_from_osm  # From the cache.
    assert [it.name for it in read_names(tmp_path / name).ways] == ["Low Road"]
    assert fingerprint(tmp_path / name)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, {"east": 30, "west": 30}),
        ({"ONE_WAY": [True, False]}, {"east": 30}),
        ({"oneway": [-1, 0], "SPEED_MPH": [25, None]}, {"west": 40}),
        ({"Oneway": ["TF", ""], "kph": ["42,0", ""]}, {"west": 42}),
        ({"oneway": ["Y", "N"]}, {"east": 30}),
        (
            {"oneway": ["F", "B"], "fclass": ["primary", "unknown"], "maxspeed": [0, 0]},
            {"east": 60},
        ),
        ({"oneway": ["T", "B"], "bridge": ["F", "F"], "tunnel": ["F", "F"]}, {"west": 30}),
        (
            {
                "highway": ["primary"] * 2,
                "other_tags": ['"oneway"=>"yes","maxspeed"=>"20 mph"', None],
            },
            {"east": 32},
        ),
        ({"highway": ["I-95", "US-1"]}, {"east": 30, "west": 30}),
    ],
)
def test_fields_give_directions_and_speeds(load, fields, expected):
    assert south_side(load(BLOCK, **fields).network) == expected


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"oneway": ["T", "F"]}, "feature 1: oneway is 'T', which could mean several things"),
        ({"oneway": ["yes", "north"]}, "feature 2: oneway is 'north'"),
        ({"oneway": ["ja", "nein"], "highway": ["primary"] * 2}, "feature 1: oneway is 'ja'"),
        ({"speed_kmh": [50, -1]}, "feature 2: speed_kmh is '-1'"),
    ],
)
def test_doubtful_values_are_refused(load, fields, words):
    with pytest.raises(InputError, match=words):
        load(BLOCK, **fields)


def test_a_speed_with_no_unit_is_named_and_not_used(load):
    with pytest.warns(InputWarning, match="not used: 'SPEED'.*every road has 30 km/h"):
        load(BLOCK, SPEED=[25, 25], OBJECTID=[1, 2])


def test_a_limit_that_is_not_openstreetmaps_is_read_with_a_warning(load):
    with pytest.warns(InputWarning, match="maxspeed is taken as km/h"):
        assert south_side(load(BLOCK, MAX_SPEED=[25, 25]).network) == {"east": 25, "west": 25}


def test_every_feature_that_is_left_out_is_counted(load):
    spurs = [[(0, 0), (-100, 0)], [(0, 0), (0, -100)], [(400, 0), (500, 0)]]
    imported = load(
        [MultiLineString(BLOCK), *spurs, Point(0, 0), None],
        highway=["residential", "footway", None, "residential", "residential", "residential"],
        access=[None, None, None, "private", None, None],
    )
    assert (km(imported.network), imported.network.is_from_osm) == (1.4, True)
    assert imported.dropped == {
        "lines not built for cars (paths, tracks, squares)": 1,
        "lines that are not roads": 1,
        "lines private or closed to cars": 1,
        "lines with no course, or drawn as points or polygons": 2,
    }


@pytest.mark.parametrize("start", [(200, 0), (200, -0.9), (200, 0.9), (400.5, -0.5)])
def test_an_end_joins_a_line_within_a_metre(load, start):
    imported = load([*BLOCK, [start, (start[0], -200)]])
    assert km(imported.network) == 1.6
    assert imported.assumed["ends joined to a line within a metre"] == 1


def test_but_not_one_further_off_or_a_bridge_above_it(load):
    apart = load([*BLOCK, [(200, -1.2), (200, -200)]])
    beneath = load([*BLOCK, [(200, 0), (200, -200)]], bridge=["yes", "", ""])
    assert [round(it.dropped[CUT_OFF_KM], 1) for it in (apart, beneath)] == [0.2, 0.2]


@pytest.mark.parametrize("gap_m", [-0.5, 0.5])
def test_a_gap_in_a_one_way_ring_is_closed_in_its_direction(load, gap_m):
    network = load([[(0, 0), (200, 0)], [(200 + gap_m, 0), *BLOCK[1]]], oneway=[1, 1]).network
    assert km(network) == 1.4
    assert network.edge_m[is_two_way(network.edge_from, network.edge_to)].sum() < 2


def test_a_drawing_that_never_marks_its_crossings_is_joined_at_them(load):
    across = [[(-100, y), (300, y)] for y in (0, 200)]
    with pytest.warns(InputWarning, match=r"\(4, as at 50.00000,10.00000\) are taken as junctions"):
        network = load([*across, *([it[::-1] for it in line] for line in across)]).network
    assert km(network) == 1.6


def test_in_one_that_does_a_crossing_is_a_bridge(load):
    sides = [[(400, 0), (400, 300)], [(400, 300), (0, 300)], [(0, 300), (0, 0)]]
    with pytest.warns(InputWarning, match="are taken as bridges"):
        imported = load([BLOCK[0], *sides, [(200, -100), (200, 100)]])
    assert round(imported.dropped[CUT_OFF_KM], 1) == 0.2


def test_an_extract_that_gdal_turned_into_lines_gives_the_same_roads(data_dir, tmp_path):
    import geopandas as gpd

    extract = next((data_dir / "maps").glob("andorra*"))
    with warnings.catch_warnings(action="ignore"):
        gpd.read_file(extract, layer="lines").to_crs("EPSG:25831").to_file(tmp_path / "roads.gpkg")
    drawn, mapped = load_map(tmp_path / "roads.gpkg"), load_map(extract, turns=False)
    assert km(drawn) == pytest.approx(km(mapped), rel=0.01)  # Lines have no barriers.
    assert drawn.edge_ms.sum() == pytest.approx(mapped.edge_ms.sum(), rel=0.01)
