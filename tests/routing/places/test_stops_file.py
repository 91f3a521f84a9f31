import zipfile

import pytest

from tests.routing.maps.drawn import place
from tests.support.networks import line
from tests.support.villages import write_villages
from tripfit.errors import InputError, InputWarning
from tripfit.messages import Point
from tripfit.messages.places import PlaceQuery
from tripfit_routing.areas import AreaPlan, load_area
from tripfit_routing.places.sources import stops_file
from tripfit_routing.places.sources.stops_file import read_stops

GTFS = """stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station
s,Central,1,2,1,
p,"Central, platform 1",1.5,2.5,,s
e,Central's door,1,2,2,s
n,,,,3,s
h,Halt,3,4,1,
"""


def written(tmp_path, text):
    (tmp_path / "stops.txt").write_text(text, encoding="utf-8")
    return tmp_path / "stops.txt"


def read(path):
    return [(it.name, it.lat, it.lon) for it in read_stops(path)]


def test_of_gtfs_the_platforms_are_read_and_stations_that_have_none(tmp_path):
    with zipfile.ZipFile(tmp_path / "gtfs.zip", "w") as archive:
        archive.writestr("feed/routes.txt", "route_id\n1\n")
        archive.writestr("feed/stops.txt", GTFS)
    for path in (written(tmp_path, GTFS), tmp_path / "gtfs.zip"):
        assert read(path) == [("Central, platform 1", 1.5, 2.5), ("Halt", 3, 4)]


def test_a_spreadsheets_file_is_read(tmp_path):
    text = "\ufeffName;Latitude;Longitude\nÖlberg;48,41;15,6\n"
    assert read(written(tmp_path, text)) == [("Ölberg", 48.41, 15.6)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,2,\n,1,2,", "line 3: name is .*needs one"),
        ("A,,2,", "line 2: lat is .*needs one"),
        ("A,91,2,", "line 2: lat is '91', which is out of range"),
        ("A,north,2,", "line 2: lat is 'north'"),
        ("A,1,2,7", "line 2: location_type is '7'"),
        ("A,1,2,2", "has no stop"),
        (f"{'A' * 201},1,2,", "limit of 200 characters"),
        ("A,1,2,\n" * 4, "has 4 rows, and the limit is 3"),
    ],
)
def test_a_fault_is_named(tmp_path, monkeypatch, rows, message):
    monkeypatch.setattr(stops_file, "MOST_ROWS", 3)
    with pytest.raises(InputError, match=message):
        read_stops(written(tmp_path, f"name,lat,lon,location_type\n{rows}\n"))


def load(tmp_path, **stops):
    rows = "".join(f"{name},{lat:f},{lon:f}\n" for name, (lat, lon) in stops.items())
    file = written(tmp_path, f"name,lat,lon\n{rows}")
    return load_area(AreaPlan(map_source=write_villages(tmp_path), places=file)).router.places


def test_a_stop_takes_the_place_of_the_maps_own_and_those_left_out_are_counted(tmp_path):
    with pytest.warns(InputWarning, match="left out 1 of 2 stops .* such as 'Schulberg'"):
        places = load(tmp_path, Schule=place(510, 0), Schulberg=place(0, 9000))
    found = places.answer(PlaceQuery("schul", 10), "town")
    assert [(it.name, it.kind) for _, it in found] == [("Schule", "stop")]


def test_stops_are_found_and_give_words_on_a_map_without_names(tmp_path):
    file = written(tmp_path, "name,lat,lon,town,code\nMarkt,50,10,Au,17\nMarkt,50.02,10,Au,\n")
    places = load_area(AreaPlan(map_source=line(), places=file)).router.places
    assert [it.lat for _, it in places.answer(PlaceQuery("markt 17", 10), "town")] == [50]
    assert [places.words_for(Point(lat, 10), None) for lat in (50, 50.01)] == ["Markt, Au", None]


def test_swapped_coordinates_are_refused(tmp_path):
    with pytest.raises(InputError, match="lat and lon are swapped"):
        load(tmp_path, Markt=place(0, 3000))


def test_a_real_feed(data_dir):
    assert ("Tantow, Bahnhof", 53.27056, 14.350174) in read(data_dir / "planning/gtfs_stops.txt")
