"""Whatever a service area's file holds, it gives a result or an InputError of one line."""

import json
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.nearly_right import read_or_refused, spliced
from tripfit.areas.coverage import read_coverage
from tripfit.areas.opening_hours import parse_opening_hours

HOURS = "Mo-We,Fr 08:00-12:00,14:00-26:00, Sa 09:00-02:00; Su off; Dec 24-26,2028 Feb 29 off"
WORDS = (
    *("Mo", "su", "PH", "24/7", "off", "Feb 30", "2999 ", "00:00", "24:00", "99:59", "-", ",", ";"),
    *(":", " ", "\n", "0", "\u0663", "\u00b2", "\u2013", "\u0130", "\0"),
)
ZONES = ("Europe/Rome", "Europe", "", " ", "../x", "/", "UTC\0", "tzdata.zi", "x" * 300, "a.b/c")

hours = spliced([HOURS, "24/7", "06:00-22:00"], WORDS)
numbers = st.integers(-1, 3) | st.sampled_from([180, -180, 90, 1e-320, 1e-160, 1e308, 10**400, 0.1])
junk = st.recursive(
    st.none() | st.booleans() | numbers | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


def mostly(strategy):
    return st.integers(0, 9).flatmap(lambda roll: junk if roll == 9 else strategy)


def typed(kind, **members):
    members = {key: mostly(value) for key, value in members.items()}
    return st.fixed_dictionaries({"type": mostly(st.just(kind)), **members})


ring = st.just([[0, 0], [2, 0], [0, 2]]) | st.lists(st.tuples(numbers, numbers), max_size=5)
rings = st.lists(mostly(ring), min_size=1, max_size=2)
shapes = typed("Polygon", coordinates=rings) | typed(
    "MultiPolygon", coordinates=st.lists(rings, max_size=3)
)
geometries = shapes | typed("GeometryCollection", geometries=st.lists(shapes, max_size=2))
properties = st.fixed_dictionaries(
    {}, optional={"opening_hours": mostly(hours), "timezone": mostly(st.sampled_from(ZONES))}
)
features = typed("Feature", geometry=geometries, properties=properties)
documents = geometries | features | typed("FeatureCollection", features=st.lists(features))


@given(hours)
def test_any_opening_hours(text):
    if found := read_or_refused(parse_opening_hours, text):
        assert all(0 <= start < end <= start + 1440 for day in found.week for start, end in day)
        assert found.is_open(datetime(2028, 2, 29, 9)) in {True, False}


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=40)
@given(document=documents)
def test_any_geojson(tmp_path_factory, document):
    path = tmp_path_factory.getbasetemp() / "any.geojson"
    path.write_text(json.dumps(document))
    if coverage := read_or_refused(read_coverage, path):
        lon, lat = coverage.polygons[0][0][0]
        assert coverage.contains(lat, lon)
        assert coverage.is_open(0) in {True, False}


@pytest.mark.parametrize("depth", [300, 480, 100_000])
def test_collections_within_collections(tmp_path, depth):
    opening = '{"type": "GeometryCollection", "geometries": ['
    polygon = '{"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [0, 2]]]}'
    (path := tmp_path / "deep.geojson").write_text(opening * depth + polygon + "]}" * depth)
    coverage = read_or_refused(read_coverage, path)
    assert coverage is None or coverage.contains(0.5, 0.5)
