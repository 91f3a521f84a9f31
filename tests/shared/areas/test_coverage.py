import json
import pickle
from datetime import datetime

import numpy as np
import pytest

from tripfit.areas.coverage import Coverage, read_coverage
from tripfit.errors import InputError
from tripfit.messages.wire import decode, encode
from tripfit.times import to_ms

HOURS = {"opening_hours": "Mo-Fr 06:00-22:00; Sa 08:00-02:30", "timezone": "Europe/Berlin"}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties or None}


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": features, **more}


SQUARE = polygon(box(8, 49, 9, 50))


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        path = tmp_path / "area.geojson"
        text = content if isinstance(content, str) else json.dumps(content, ensure_ascii=False)
        path.write_text(text, encoding=encoding)
        return read_coverage(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        feature(SQUARE),
        collection(feature(SQUARE), crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
        collection(feature(polygon(box(8, 49, 8.6, 50))), feature(polygon(box(8.4, 49, 9, 50)))),
        {"type": "MultiPolygon", "coordinates": [SQUARE["coordinates"]]},
        {"type": "GeometryCollection", "geometries": [SQUARE]},
        polygon(box(8, 49, 9, 50)[::-1]),
        polygon(box(8, 49, 9, 50)[:-1]),
        polygon([[*corner, 120.5] for corner in box(8, 49, 9, 50)]),
    ],
)
def test_every_way_to_write_a_square_is_read(read, content):
    coverage = read(content)
    assert len(coverage.polygons) == 1
    assert coverage.shape.equals(read(SQUARE).shape)
    assert coverage.is_open(0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*not used. name")
def test_encodings(read, encoding):
    assert read(feature(SQUARE, name="Süd"), encoding) == read(SQUARE)


def test_borders_and_islands_are_inside_and_holes_are_not(read):
    parts = [[box(8, 49, 9, 50), box(8.4, 49.4, 8.6, 49.6)], [box(10, 49, 11, 50)]]
    coverage = read({"type": "MultiPolygon", "coordinates": parts})
    inside = [coverage.contains(49.5, lon) for lon in (7.999, 8, 8.2, 8.5, 9.5, 10.5)]
    assert inside == [False, True, True, False, False, True]


@pytest.mark.parametrize(
    ("time", "is_open"),
    [
        ("2026-01-05T04:59Z", False),  # 06:00 in Berlin is 05:00 UTC in winter,
        ("2026-01-05T05:00Z", True),
        ("2026-07-06T03:59Z", False),  # and 04:00 in summer.
        ("2026-07-06T04:00Z", True),
        ("2026-03-29T00:59Z", True),  # 01:59 is followed by 03:00, which is after closing.
        ("2026-03-29T01:00Z", False),
        ("2026-10-25T00:29Z", True),  # The clock shows 02:29 twice.
        ("2026-10-25T01:29Z", True),
        ("2026-10-25T01:30Z", False),
        ("2026-07-06T05:59", False),  # With no zone, a time is what the local clock shows.
        ("2026-07-06T06:00", True),
    ],
)
def test_hours_follow_the_local_clock(read, time, is_open):
    moment = datetime.fromisoformat(time)
    coverage = read(feature(SQUARE, **HOURS))
    assert coverage.is_open(to_ms(moment), local=moment.tzinfo is None) == is_open


@pytest.mark.parametrize(
    "content",
    [
        SQUARE | {"properties": HOURS},
        feature(SQUARE) | HOURS,
        collection(feature(SQUARE), properties=HOURS),
        feature(SQUARE, openingHours=HOURS["opening_hours"], time_zone="Europe/Berlin"),
        feature(SQUARE, OPENING_HO=HOURS["opening_hours"], TIMEZONE="Europe/Berlin"),  # Shapefile.
    ],
)
def test_misplaced_hours_are_not_lost(read, content):
    assert read(content) == read(feature(SQUARE, **HOURS))


def test_it_can_be_stored_and_sent_after_use(read):
    coverage = read(feature(SQUARE, **HOURS))
    assert coverage.contains(49.5, 8.5)
    assert decode(encode(coverage), Coverage) == coverage
    assert pickle.loads(pickle.dumps(coverage)).contains(49.5, 8.5)  # noqa: S301


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("<kml/>", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ([1, 2], "not GeoJSON"),
        (collection(), "no polygon"),
        (collection(feature(SQUARE), 7), "feature 2: The geometry is missing"),
        (feature(None), "geometry is missing"),
        ({"type": "LineString", "coordinates": box(8, 49, 9, 50)}, "of type 'LineString'"),
        (polygon(), "not a polygon's"),
        (polygon(*box(8, 49, 9, 50)), "not a polygon's"),
        (polygon([[8, 49], [9], [9, 50]]), r"A corner is \[9.0\]"),
        (polygon([[8, 49], [9, 49], [8, 49]]), "2 different corners"),
        (polygon(box(35, 139, 36, 140)), "Put the longitude first"),
        (polygon(box(460_000, 5_480_000, 470_000, 5_490_000)), "not in degrees"),
        (SQUARE | {"crs": {"properties": {"name": "EPSG:0"}}}, "'EPSG:0' is unknown"),
        (polygon([[8, 49], [9, 50], [9, 49], [8, 50]]), r"Self-intersection at \[8.5, 49.5\]"),
        (polygon(box(8, 49, 9, 50), box(10, 49, 11, 50)), "Hole lies outside"),
        (polygon(box(179, -17, -179, -16)), "Cut the polygon at 180"),
        (feature(SQUARE, opening_hours="06:00-22:00"), "needs a time zone"),
        (feature(SQUARE, opening_hours=["06:00-22:00"]), "one text"),
        (feature(SQUARE, timezone="Berlin"), "'Berlin', which is no known zone"),
        (feature(SQUARE, timezone="Europe"), "'Europe', which is no known zone"),
        (collection(feature(SQUARE, **HOURS), feature(SQUARE)), "feature 2: opening_hours is"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_name(read, content, said):
    with pytest.raises(InputError, match=f"area.geojson.*{said}"):
        read(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_coverage(tmp_path / "none.geojson")


def test_the_map_shows_swaps_that_the_numbers_cannot(read):
    lat, lon = np.array([49.5]), np.array([8.5])
    read(SQUARE).check_on_map(lat, lon)
    with pytest.raises(InputError, match="swapped"):
        read(polygon(box(49, 8, 50, 9))).check_on_map(lat, lon)
    with pytest.raises(InputError, match="of the same place"):
        read(polygon(box(1, 1, 2, 2))).check_on_map(lat, lon)
