"""Fleet and events files as people write them, beside a trips file."""

import warnings

import pytest

from tripfit.errors import InputError
from tripfit.messages import Point
from tripfit.times import to_datetime
from tripfit_simulator.day.cells import ON_THE_WALL_CLOCK, Zoning
from tripfit_simulator.day.events import read_events
from tripfit_simulator.day.fleet_file import read_fleet
from tripfit_simulator.trips import TripOptions, read_trips

SHIFTS = "id,seats,shift_start,shift_end"
DAYTIME, NIGHT = ("2026-03-02 08:00", "2026-03-02 17:00"), ("2026-03-02 23:00", "2026-03-03 03:00")


@pytest.fixture
def beside(tmp_path):
    """Write a file, and return it with what trips at some times say of it."""

    def beside(text, times=DAYTIME, saved_as="utf-8", **options):
        rows = "".join(f"{time},50,10,50,10.1\n" for time in times)
        (tmp_path / "day.csv").write_text(f"pickup_time,from_lat,from_lon,to_lat,to_lon\n{rows}")
        (tmp_path / "file.csv").write_text(f"{text}\n", encoding=saved_as)
        trips = read_trips(tmp_path / "day.csv", TripOptions(**options))
        return tmp_path / "file.csv", Zoning.like(trips)

    return beside


def shift(path, zoning):
    [van] = read_fleet(path, zoning)
    return f"{van.shift_start:%d %H:%M} to {van.shift_end:%d %H:%M}"


@pytest.mark.parametrize(
    "names",
    [
        "start_time,end_time,depot_lat,depot_lon",
        "Start,End,Latitude,Longitude",
        "available_from,available_until,home_lat,home_lng",
    ],
)
def test_plain_synonyms_of_shifts_and_depots_are_read(beside, names):
    given = beside(f"id,seats,{names}\nx,4,2026-03-02 06:00,2026-03-02 16:30,50,10")
    with warnings.catch_warnings(action="error"):
        assert shift(*given) == "02 06:00 to 02 16:30"
        assert read_fleet(*given)[0].start == Point(50, 10)


def test_a_name_that_means_something_else_is_not_read_but_named(beside):
    with pytest.warns(UserWarning, match=r"not used: 'start' \(did you mean shift_start\?\)"):
        [van] = read_fleet(*beside("id,seats,start\nx,4,North yard"))
    assert van.shift_start is None


def test_the_order_of_dates_settles_only_what_a_fleet_leaves_open(beside):
    row = "x,4,02.03.2026 06:00,02.03.2026 22:00"
    with pytest.raises(InputError, match="--date-order"):
        shift(*beside(f"{SHIFTS}\n{row}"))
    assert shift(*beside(f"{SHIFTS}\n{row}", date_order="dmy")) == "02 06:00 to 02 22:00"
    settled = f"{SHIFTS}\nx,4,13.03.2026 06:00,13.03.2026 22:00"
    assert shift(*beside(settled, date_order="mdy")) == "13 06:00 to 13 22:00"


@pytest.mark.parametrize("saved_as", ["cp1252", "utf-8"])
def test_the_encoding_reaches_a_fleet_that_is_not_in_utf8(beside, saved_as):
    [van] = read_fleet(*beside("id,seats\nBüs,4", saved_as=saved_as, encoding="cp1252"))
    assert van.vehicle_id == "Büs"


@pytest.mark.parametrize(
    ("cells", "times", "options", "in_utc"),
    [
        ("06:00,22:00", DAYTIME, {}, "02 06:00 to 02 22:00"),
        ("6 am,2:30 PM", DAYTIME, {}, "02 06:00 to 02 14:30"),
        ("06:00,24:00", DAYTIME, {"timezone": "Europe/Rome"}, "02 05:00 to 02 23:00"),
        ("06:00,18:00", ["2026-03-02T21:00-05:00"], {}, "02 11:00 to 02 23:00"),
        ("22:00,04:00", NIGHT, {}, "02 22:00 to 03 04:00"),
        ("01:00,04:00", NIGHT, {}, "03 01:00 to 03 04:00"),
        ("22:00,04:00", NIGHT[1:], {}, "02 22:00 to 03 04:00"),
    ],
)
def test_times_of_day_fall_on_the_day_of_the_trips(beside, cells, times, options, in_utc):
    assert shift(*beside(f"{SHIFTS}\nx,4,{cells}", times, **options)) == in_utc


def test_a_shift_that_fits_two_days_says_which_it_takes(beside):
    times = "2026-03-02 01:00", "2026-03-02 23:00"
    with pytest.warns(UserWarning, match="taken as on 2026-03-02"):
        assert shift(*beside(f"{SHIFTS}\nx,4,22:00,06:00", times)) == "02 22:00 to 03 06:00"


def test_times_of_day_need_a_date_unless_there_is_one_day_of_trips(beside):
    week = "2026-03-02 08:00", "2026-03-08 08:00"
    path, zoning = beside(f"{SHIFTS}\nx,4,22:00,06:00", week)
    with pytest.raises(InputError, match="no date, and the trips span more than a day"):
        read_fleet(path, zoning)
    with pytest.raises(InputError, match=r"'22:00', which has no date\. Add the date"):
        read_fleet(path, ON_THE_WALL_CLOCK)
    dated = f"{SHIFTS},date\nx,4,22:00,06:00,2026-03-04"
    assert shift(*beside(dated, week)) == "04 22:00 to 05 06:00"


def test_events_take_the_day_and_the_options_too(beside):
    text = "time,vehicle,type,delay_seconds,why\n08:10,x,delay,60,\n02/03/2026 9:00,x,delay,5,"
    path, zoning = beside(text, date_order="dmy")
    with pytest.warns(UserWarning, match="not used: 'why'"):
        events = read_events(path, ["x"], zoning)
    told = [(f"{to_datetime(it.time_ms):%m-%d %H:%M}", it.delay_s) for it in events]
    assert told == [("03-02 08:10", 60), ("03-02 09:00", 5)]


def test_an_error_about_an_absent_column_names_its_near_miss(beside):
    path, zoning = beside("time,vehicle,kind,delay\n2026-03-02 08:10,x,delay,5")
    with pytest.raises(InputError, match=r"delay_s is blank \('delay' is not read as it\)"):
        read_events(path, ["x"], zoning)
