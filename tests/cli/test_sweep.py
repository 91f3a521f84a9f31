import json

import pytest

from tests.support.coverage import around
from tests.support.driver import Ride, place
from tests.support.networks import line
from tests.support.runs import read_rows, write_rides
from tripfit_cli import main
from tripfit_routing.maps import save_map

# Four ask at once for the same long ride from the depot, so each seat serves one of them.
RIDES = [Ride(f"r{k}", 0, 9) for k in range(4)]


@pytest.fixture
def sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_map(line(), tmp_path / "line")
    write_rides(tmp_path / "<b>.csv", line(), RIDES)
    lat, lon = place(line(), 0)

    def run(arguments):
        usual = {"--depot": f"{lat},{lon}", "--jobs": 1}
        if "--fleet" in arguments:
            del usual["--depot"]
        kept = " ".join(f"{name} {it}" for name, it in usual.items() if name not in arguments)
        given = f"--map line --requests <b>.csv {kept} {arguments}"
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
