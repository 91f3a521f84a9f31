"""Fleet files with rosters, read and simulated."""

import random
from datetime import date, datetime, timedelta
from unittest.mock import patch

import pytest

from tests.support.driver import place, scratch_cache
from tests.support.networks import grid
from tests.support.runs import read_rows, write_rows
from tests.support.turns import u_turns_s, with_turns
from tripfit.messages.rosters import WeeklyBreak, WeeklyShift
from tripfit_simulator import InputError, Settings, TripOptions, check_run, read_trips, simulate
from tripfit_simulator.day.cells import ON_THE_WALL_CLOCK
from tripfit_simulator.day.fleet_file import read_fleet

HEADER = "id,seats,weekdays,date,shift_start,shift_end,break_from,break_until,break_minutes"
IN_VIENNA = ON_THE_WALL_CLOCK.in_area("Europe/Vienna")
TOWN = with_turns(grid(4, 3), u_turns_s(grid(4, 3), 45))


@pytest.fixture
def fleet(tmp_path):
    def fleet(*rows, header=HEADER):
        (tmp_path / "fleet.csv").write_text("\n".join([header, *rows]) + "\n")
        return tmp_path / "fleet.csv"

    return fleet


def test_the_rows_of_a_vehicle_make_its_roster(fleet):
    path = fleet(
        "van,6,Mon-Wed fri,,06:00,14:00,08:00,09:00,15,2030-12-25 2030-12-26",
        "car,4,,2030-05-04,06:00,14:00,,,,",
        "van,6,Mon-Wed fri,,06:00,14:00,11:00,11:30,,2030-12-25 2030-12-26",
        "van,6,,2030-05-04,22:00,06:00,01:00,03:00,30,",
        header=f"{HEADER},except_dates",
    )
    van, car = read_fleet(path, IN_VIENNA)
    breaks = WeeklyBreak("08:00", "09:00", 900), WeeklyBreak("11:00", "11:30", 1800)
    off = date(2030, 12, 25), date(2030, 12, 26)
    days = "mon", "tue", "wed", "fri"
    assert van.roster.weekly == (
        WeeklyShift(days, "06:00", "14:00", None, None, breaks, None, None, off),
    )
    (night,) = van.roster.dated
    assert f"{night.shift_start:%d %H}, {night.breaks[0].earliest_start:%d %H}" == "04 20, 04 23"
    assert (car.roster, car.shift_start.hour) == (None, 4)


def test_one_excepted_date_may_have_any_form_but_a_list_may_not(fleet):
    def read(text):
        path = fleet(f"van,6,mon,,06:00,14:00,,,,{text}", header=f"{HEADER},except_dates")
        return read_fleet(path, IN_VIENNA)[0].roster.weekly[0].except_dates

    assert read("25.12.2030") == (date(2030, 12, 25),)
    with pytest.raises(InputError, match="no list of dates"):
        read("25.12.2030 26.12.2030")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("daily", "mon tue wed thu fri sat sun"),
        ("Saturday to Monday", "mon sat sun"),
        ('"Tu, Th"', "tue thu"),
        ("Mo \u2013 We", "mon tue wed"),
    ],
)
def test_weekdays_are_read_as_people_write_them(fleet, text, days):
    (van,) = read_fleet(fleet(f"van,6,{text},,6 am,2:30 PM,,,"), IN_VIENNA)
    assert van.roster.weekly == (WeeklyShift(tuple(days.split()), "06:00", "14:30"),)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ("van,6,Mo Di,,15:00,18:00,,,", "line 3: weekdays is 'Mo Di'"),
        ("van,6,1-5,,15:00,18:00,,,", "line 3: weekdays"),
        ("van,6,mon,,13:00,18:00,,,", r"on line 2 \(06:00 to 14:00\) overlaps the shift on line 3"),
        ("van,6,mon,,06:00,14:00,,,", "repeats that on line 2"),
        ("van,8,tue,,06:00,14:00,,,", "line 2 gives this vehicle 6"),
        ("van,6,,,,,,,", "repeats the id on line 2"),
        ("van,6,tue,,06:00,,,,", "line 3: shift_end"),
        ("van,6,tue,2030-05-07,06:00,14:00,,,", "use first_date"),
        ("van,6,tue,,06:00,14:00,,,30", "has no window"),
        ("van,6,tue,,06:00,14:00,10:00,10:20,30", "line 3 .* does not fit its window"),
    ],
)
def test_a_faulty_row_is_named(fleet, second, words):
    with pytest.raises(InputError, match=words):
        read_fleet(fleet("van,6,mon,,06:00,14:00,,,", second), IN_VIENNA)


def weekend(path, seed, offset=""):
    """Write trips for the three days around a change of the clocks."""
    rng, rows = random.Random(seed), []
    for _ in range(250):
        time = datetime(2030, 3, 30, 5) + timedelta(days=rng.randrange(3), hours=rng.uniform(0, 8))
        booked = time - timedelta(hours=rng.choice([0, 0, 1, 24]))
        ends = [it for node in rng.sample(range(12), 2) for it in place(TOWN, node)]
        times = [it.isoformat(timespec="seconds") + offset for it in (time, booked)]
        names = "pickup_time", "booked_at", "from_lat", "from_lon", "to_lat", "to_lon"
        rows.append(dict(zip(names, times + ends, strict=True)))
    return write_rows(path, rows)


@pytest.mark.parametrize(
    ("settings", "more"),
    [
        ({}, {}),
        ({"booking": "prebooked"}, {}),
        ({}, {"noise": 0.2}),
        pytest.param({"on_time_pct": 90}, {"traffic": 1.1}, marks=pytest.mark.slow),
    ],
)
def test_a_simulation_works_the_rosters_and_passes_the_check(tmp_path, fleet, settings, more):
    home = ",".join(map(str, place(TOWN, 11)))
    path = fleet(
        "early,3,daily,,06:00,09:00,07:00,08:00,20,,",
        f"early,3,daily,,09:00,12:00,10:00,10:30,,{home}",
        "night,3,sat sun,,22:00,08:00,06:30,07:30,30,,",
        "once,3,,2030-03-31,08:00,11:00,,,,,",
        "never,3,wed,,08:00,11:00,,,,,",
        header=f"{HEADER},return_lat,return_lon",
    )
    trips = read_trips(weekend(tmp_path / "day.csv", 1), TripOptions(timezone="Europe/Vienna"))
    with scratch_cache(), patch("tripfit_simulator.report.write_report"):
        run = simulate(TOWN, trips, path, Settings(boarding_s=20, **settings), **more)
        run.write(tmp_path / "out")
    assert check_run(TOWN, tmp_path / "out") == []
    assert run.summary["served"] > 60
    stops = [it for it in read_rows(tmp_path / "out" / "stops.csv") if it["vehicle_id"] == "early"]
    duties = [it for it in stops if it["kind"] in ("shift_start", "break", "end")]
    assert [it["kind"] for it in duties[-18:]] == ["shift_start", "break", "end"] * 6
    assert duties[-12]["time"].startswith("2030-03-31T06:0")


def test_weekdays_need_more_than_the_offsets_of_the_trips(tmp_path, fleet):
    trips = weekend(tmp_path / "day.csv", 1, "+01:00")
    with scratch_cache(), pytest.raises(InputError, match=r"vehicle 'van'.*--timezone"):
        simulate(TOWN, trips, fleet("van,6,mon,,06:00,14:00,,,"))
