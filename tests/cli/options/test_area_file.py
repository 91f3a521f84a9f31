import pytest

from tripfit.errors import InputError
from tripfit.settings import Settings, UniformFleet
from tripfit_cli.options.area_file import read_areas


def read(tmp_path, text):
    (tmp_path / "areas.toml").write_text(text)
    return read_areas(tmp_path / "areas.toml", Settings(window_s=100), None)


def test_an_area_has_the_usual_settings_unless_it_gives_its_own(tmp_path):
    own = "window_s = 9\nvehicles = 2\ncapacity = 3\ndepot = [1, 2]"
    text = f'\ufeff[a]\nmap = "a.osm"\n[b]\nmap = "b"\n{own}'
    a, b = read(tmp_path, text)
    assert (a.map_source, a.settings.window_s, a.fleet) == (tmp_path / "a.osm", 100, None)
    assert (b.settings.window_s, b.fleet) == (9, UniformFleet(vehicles=2, capacity=3, depot=(1, 2)))


def test_a_service_area_is_found_beside_the_file(tmp_path):
    (tmp_path / "a.json").write_text('{"type": "Polygon", "coordinates": [[[0,0], [2,0], [0,2]]]}')
    a, b = read(tmp_path, '[a]\nmap = "x"\nservice_area = "a.json"\n[b]\nmap = "x"')
    assert a.coverage.contains(0.5, 0.5)
    assert b.coverage is None


def test_a_fleet_file_is_found_beside_it_and_its_shifts_need_a_zone(tmp_path):
    (tmp_path / "f.csv").write_text("vehicle_id,capacity,shift_end\nx,3,2030-01-01T12:00Z\n")
    (area,) = read(tmp_path, text := '[a]\nmap = "x"\nfleet = "f.csv"')
    assert [(it.vehicle_id, it.capacity, it.shift_end.hour) for it in area.listed] == [("x", 3, 12)]
    (tmp_path / "f.csv").write_text("vehicle_id,capacity,shift_end\nx,3,2030-01-01T12:00\n")
    with pytest.raises(InputError, match=r"f\.csv, line 2: shift_end .* a live service needs one"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no area"),
        ("[a", "not TOML"),
        ('map = "x"', "area map: It has no map"),
        ('[a]\nmap = ""', "area a: It has no map"),
        ('["a b"]\nmap = "x"', "letters, digits"),
        ('[a]\nmap = "x"\nwindow = 5', "window is no setting"),
        ('[a]\nmap = "x"\nwindow_s = "long"', "window_s is 'long'"),
        ('[a]\nmap = "x"\nwindow_s = -1', "window_s is -1"),
        ('[a]\nmap = "x"\nvehicles = 2', "capacity"),
        ('[a]\nmap = "x"\nfleet = "f.csv"\nvehicles = 2', "both fleet and vehicles"),
        ('[a]\nmap = "x"\nservice_area = 5', "service_area is 5"),
        ('[a]\nmap = "x"\nservice_area = "none.json"', "area a: .*none.json: No such file"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, words):
    with pytest.raises(InputError, match=f"areas.toml.*{words}"):
        read(tmp_path, text)


def test_a_file_of_stops_is_found_beside_it_and_checked_at_once(tmp_path):
    (tmp_path / "stops.csv").write_text("name,lat,lon\nMarkt,1,2\n")
    (area,) = read(tmp_path, text := '[a]\nmap = "x"\nplaces = "stops.csv"')
    assert area.places == tmp_path / "stops.csv"
    (tmp_path / "stops.csv").write_text("name,lat,lon\nMarkt,91,2\n")
    with pytest.raises(InputError, match=r"area a: .*stops.csv, line 2: lat"):
        read(tmp_path, text)
