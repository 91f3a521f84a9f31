import json
import re

import pytest
import shapely

from tests.support.coverage import around
from tests.support.driver import Ride, place
from tests.support.gis import write_layer
from tests.support.networks import line
from tests.support.runs import read_rows, write_rides
from tripfit_cli import main
from tripfit_routing.maps import save_map
from tripfit_simulator.pages.palette import COLOURS

# Four ask at once for the same long ride from the depot, so each seat serves one of them.
RIDES = [Ride(f"r{k}", 0, 9) for k in range(4)]


@pytest.fixture
def sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_map(line(), tmp_path / "line")
    write_rides(tmp_path / "<b>.csv", line(), RIDES)
    lat, lon = place(line(), 0)

    def run(arguments):
        usual = {"--requests": "<b>.csv", "--depot": f"{lat},{lon}", "--jobs": 1}
        if "--fleet" in arguments:
            del usual["--depot"]
        kept = " ".join(f"{name} {it}" for name, it in usual.items() if name not in arguments)
        given = f"--map line {kept} {arguments}"
        # Not in a scratch cache, where each worker would have to compile every kernel.
        status = main.run(["sweep", *given.split()])
        return status, "".join(capsys.readouterr())

    return run


def test_the_smallest_fleet_is_named_for_each_capacity(sweep, tmp_path):
    status, text = sweep("--vehicles 4,1:3:1 --capacity 1,2,4 --target 75 --out out")
    assert status == 0
    assert "1 seat: a fleet of 3 (75.0%); a fleet of 2 (50.0%) falls short" in text
    assert "2 seats: a fleet of 2 (100.0%); a fleet of 1 (50.0%) falls short" in text
    assert "4 seats: a fleet of 1 (100.0%); no smaller fleet was tried" in text
    rows = read_rows(tmp_path / "out" / "sweep.csv")
    assert [(int(row["capacity"]), int(row["vehicles"]), int(row["served"])) for row in rows] == [
        (seats, vehicles, min(seats * vehicles, 4))
        for seats in (1, 2, 4)
        for vehicles in (1, 2, 3, 4)
    ]
    page = (tmp_path / "out" / "sweep.html").read_text(encoding="utf-8")
    assert "3 vehicles" in page
    assert "from &lt;b&gt;.csv" in page
    assert "2 seats" in (tmp_path / "out" / "sweep.svg").read_text(encoding="utf-8")


def test_a_fleet_file_gives_its_first_vehicles_with_their_rosters(sweep, tmp_path):
    usual = "4,00:00,24:00,{},{}".format(*place(line(), 0))
    rows = f"off,sat sun,{usual}\non,mon-fri,{usual}\n"
    (tmp_path / "fleet.csv").write_text(f"id,weekdays,seats,from,until,lat,lon\n{rows}")
    _, text = sweep("--timezone UTC --fleet fleet.csv --vehicles 1,2")
    assert "a fleet of 2 (100.0%); a fleet of 1 (0.0%) falls short" in text
    assert "a fleet of 2 (100.0%)" in sweep("--timezone UTC --fleet fleet.csv")[1]
    assert "from 1 to 2" in sweep("--timezone UTC --fleet fleet.csv --vehicles 3")[1]


def test_a_target_out_of_reach_is_said_to_be(sweep):
    _, text = sweep("--vehicles 1,2 --capacity 1")
    assert "none of those tried; the best is a fleet of 2 (50.0%)" in text
    assert "it rejects 2 no_vehicle_in_time" in text


def test_requests_off_the_map_are_counted_and_nobody_served_is_a_result(sweep, tmp_path):
    requests = tmp_path / "<b>.csv"
    requests.write_text(
        "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n2026-01-05T08:00,-9,-9,-9,-9\n"
    )
    status, text = sweep("--vehicles 1,2 --capacity 1 --out out")
    assert status == 0
    assert "1 of 1 requests, which no fleet serves" in text


def test_two_cores_give_what_one_does(sweep):
    # A wide window lets a vehicle come back. The measures are for fitness alone.
    grid = "--vehicles 1,2 --capacity 1 --window 60,1200 --strategy exact,fitness --measures detour"
    status, text = sweep(f"{grid} --jobs 2")
    assert (status, text) == sweep(grid)
    assert "1200 s window, exact: a fleet of 2 (100.0%)" in text


def test_noise_and_its_seed_reach_every_run(sweep):
    def delay_s(seed):
        _, text = sweep(f"--vehicles 1 --capacity 4 --noise 1 --seed {seed}")
        return int(text.splitlines()[2].split()[3])

    first, second = delay_s(2), delay_s(3)
    assert 0 < first != second > 0


def test_a_service_area_reaches_every_run(sweep, tmp_path):
    area = {"type": "MultiPolygon", "coordinates": around((0, 3)).polygons}
    (tmp_path / "area.json").write_text(json.dumps(area))
    _, text = sweep("--vehicles 4 --capacity 4 --service-area area.json")
    assert "the best is a fleet of 4 (0.0%)" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vehicles 1,x", "'x' is not a valid integer"),
        ("--vehicles 1,0", "vehicles is 0"),
        ("--vehicles 9:1:1", "'9:1:1' is not a range"),
        ("--vehicles 1:9", "FROM:TO:STEP"),
        ("--vehicles 1:99999999999:1", "at most 1,000"),
        ("--vehicles 1:600:1 --window 60,120", "1,200 runs"),
        ("--vehicles 1 --strategy exact,best", "'best' is not one of"),
        ("--vehicles 1 --target 101", "--target is 101"),
        ("--vehicles 1 --confidence 101", "--confidence is 101"),
        ("--vehicles 1 --draws 3", "The 3 draws of <b>.csv would be equal"),
        ("--vehicles 1 --cost-per-km 0,35", "'0,35' is not a price"),
        ("--vehicles 1 --cost-per-km 1=2,1=3", "is not a price"),
        ("--vehicles 1 --cost-per-km -1", "cost_per_km is -1"),
        ("--vehicles 1 --cost-per-hour nan", "cost_per_hour is nan"),
        ("--vehicles 1 --cost-per-hour 4=30", "none for 1 seats"),
        ("--vehicles 1 --requests <b>.csv ./<b>.csv", "given twice"),
        ("--vehicles 1 --requests . --out .", "Give another --out"),
        ("--vehicles 1,2 --depot 1,1 --jobs 2", "The depot"),
    ],
)
def test_a_bad_option_gets_one_line(sweep, arguments, message):
    status, text = sweep(f"--capacity 1 {arguments}")
    assert status == 2
    assert message in text
    assert len(text.splitlines()) == 1


def test_in_traffic_only_riders_served_on_time_count(sweep, tmp_path):
    # The nine minutes on the map become about 45, and the window is five.
    status, text = sweep("--vehicles 1,2 --capacity 4 --traffic 5 --out out")
    assert status == 0
    assert "Promises kept" in text
    assert "serves 95% on time\n  4 seats: none of those tried" in text
    rows = read_rows(tmp_path / "out" / "sweep.csv")
    assert [(it["served"], it["promises_kept"]) for it in rows] == [("4", "0")] * 2
    assert "of requests on time?" in (tmp_path / "out" / "sweep.html").read_text(encoding="utf-8")
    _, text = sweep("--vehicles 1,2 --capacity 4 --traffic 1 --window 3600")
    assert "a fleet of 1 (100.0%)" in text


def rides_on(day, count):
    return [Ride(f"d{day}r{k}", 0, 9, at_s=day * 86_400) for k in range(count)]


@pytest.fixture
def days(tmp_path):
    """With one seat, the five days need 2, 3, 3, 3 and 5 vehicles."""
    (tmp_path / "days").mkdir()
    (tmp_path / "days" / ".DS_Store").write_text("")
    rides = [rides_on(day, count) for day, count in enumerate([2, 3, 3, 3, 5])]
    for day, each in enumerate(rides):
        write_rides(tmp_path / "days" / f"{day + 8}.csv", line(), each)
    write_rides(tmp_path / "week.csv", line(), [it for each in rides for it in each])


@pytest.mark.usefixtures("days")
@pytest.mark.parametrize(
    ("requests", "last"),
    [
        ("days", "12.csv"),
        ("days/8.csv days/9.csv days/10.csv days/11.csv days/12.csv", "12.csv"),
        ("week.csv --by-date", "2030-01-05"),
    ],
)
def test_the_answer_is_enough_on_the_stated_share_of_days(sweep, tmp_path, requests, last):
    _, text = sweep(f"--requests {requests} --vehicles 2:5:1 --capacity 1 --confidence 80 --out o")
    assert "95% on at least 4 of 5 days" in text
    assert "a fleet of 3 (60.0 to 100.0%); a fleet of 2 (40.0 to 100.0%) falls short" in text
    assert "a single day needs 2 to 5 vehicles" in text
    rows = [it for it in read_rows(tmp_path / "o" / "sweep.csv") if it["vehicles"] == "3"]
    assert [it["meets_target"] for it in rows] == ["true"] * 4 + ["false"]
    assert rows[-1]["day"] == last
    assert "<b>4 of 5 days</b>" in (tmp_path / "o" / "sweep.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("days")
def test_a_search_finds_the_fleet_for_all_days(sweep):
    _, text = sweep("--requests days --search --capacity 1,2")
    assert "95% on each of 5 days\n  1 seat: a fleet of 5 (100.0 to 100.0%); a fleet of 4" in text
    assert "2 seats: a fleet of 3" in text


def test_a_stray_date_is_no_day(sweep, tmp_path):
    write_rides(tmp_path / "two.csv", line(), rides_on(-9, 1) + rides_on(0, 21) + rides_on(1, 21))
    _, text = sweep("--requests two.csv --by-date --vehicles 1 --capacity 21")
    assert "each of 2 days" in text
    assert "2029-12-23 cannot count as a day" in text
    assert "Left out: 1 of 43 trips" in text


def test_a_date_is_that_of_the_local_clock(sweep, tmp_path):
    # 08:00 and 12:00 UTC are 21:00, and 01:00 of the next day, in Auckland.
    write_rides(tmp_path / "two.csv", line(), [Ride("a", 0, 1), Ride("b", 1, 0, at_s=4 * 3600)])
    usual = "--requests two.csv --by-date --vehicles 1 --capacity 1"
    assert "days" not in sweep(usual)[1]
    assert "each of 2 days" in sweep(f"{usual} --timezone Pacific/Auckland")[1]


def test_each_draw_is_the_run_with_its_seed(sweep, tmp_path):
    usual = "--vehicles 1 --capacity 4 --noise 1"
    assert "each of 2 draws" in sweep(f"{usual} --seed 2 --draws 2 --out both")[1]
    sweep(f"{usual} --seed 3 --out one")
    first, second = read_rows(tmp_path / "both" / "sweep.csv")
    (alone,) = read_rows(tmp_path / "one" / "sweep.csv")
    assert first["delay_mean_s"] != second["delay_mean_s"] == alone["delay_mean_s"]
    assert (second["day"], second["seed"]) == ("seed 3", "3")


def test_trips_by_zone_get_other_ends_in_each_draw(sweep, tmp_path):
    write_layer(tmp_path / "zones.geojson", [shapely.box(-100, -100, 100, 5000)], id=["all"])
    rows = "2030-01-01T08:00,all,all\n" * 9 + "2030-01-01T08:00,all,elsewhere\n"
    (tmp_path / "zoned.csv").write_text(f"pickup_time,pickup_zone,dropoff_zone\n{rows}")
    given = "--requests zoned.csv --zones zones.geojson --vehicles 9 --capacity 1 --window 900"
    assert "Unusable  1 unknown zone" in sweep(f"{given} --draws 3 --out out")[1]
    assert len({it["drive_alone_km"] for it in read_rows(tmp_path / "out" / "sweep.csv")}) > 1


@pytest.mark.usefixtures("days")
def test_each_day_has_the_shifts_of_its_own_date(sweep, tmp_path):
    (tmp_path / "fleet.csv").write_text("id,seats,from,until,lat,lon\nv,8,07:00,10:00,50,10\n")
    sweep("--requests days --fleet fleet.csv --search --out out")
    rows = read_rows(tmp_path / "out" / "sweep.csv")
    assert [(float(it["served_pct"]), float(it["vehicle_hours"])) for it in rows] == [(100, 3)] * 5


def test_the_cheapest_fleet_need_not_be_the_smallest(sweep, tmp_path):
    # Each vehicle takes 9 minutes for 4.5 km. Two small ones cost 2 * (3 + 0.9), a large one 9.9.
    prices = "--cost-per-hour 2=20,4=60 --cost-per-km 0.2"
    _, text = sweep(f"--vehicles 1,2 --capacity 2,4 {prices} --out out")
    assert "The cheapest that does\n  2 seats: a fleet of 2, at 1.95 per trip and 8 in all" in text
    rows = read_rows(tmp_path / "out" / "sweep.csv")
    assert [float(it["cost"]) for it in rows] == [3.9, 7.8, 9.9, 18.9]


def test_equal_series_stand_side_by_side(sweep, tmp_path):
    sweep("--vehicles 1,2 --capacity 4,8 --out out")
    page, plot = ((tmp_path / "out" / f"sweep.{it}").read_text("utf-8") for it in ("html", "svg"))
    assert "<b>the same</b> for 4 seats and 8 seats" in page
    blue, orange = (
        re.search(rf'<use [^>]* x="(.*?)" y="(.*?)" style="fill: {it}', plot).groups()
        for it in COLOURS[:2]
    )
    assert blue[1] == orange[1]
    assert float(orange[0]) - float(blue[0]) > 5
