import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.driver import Ride
from tests.support.networks import line
from tests.support.runs import command, town, town_rides, write_rides
from tripfit_routing.maps import save_map

SIMULATE = "simulate --map map --requests requests.csv --vehicles 1 --capacity 4 --depot 50,10"
PLAIN = "--no-rebalance --no-reoptimise --rider-weight 1 --vehicle-cost 0"
HEADER = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(line(), "map")
    write_rides(Path("requests.csv"), line(), [Ride("a", 1, 3), Ride("far", 9, 8)])


def simulate(options=""):
    """These options take the place of the usual ones of their names."""
    usual = re.findall(r"(--\S+) (\S+)", SIMULATE)
    kept = [word for pair in usual if pair[0] not in options.split() for word in pair]
    return command("simulate", *kept, *options.split())


def complaint(status, capsys):
    out, err = capsys.readouterr()
    assert (status, out) == (2, "")
    [only] = err.splitlines()
    assert only.startswith("tripfit: ")
    return only


def test_the_share_served_comes_first_then_why_not_more(capsys):
    assert simulate(PLAIN) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[:4] == [
        "Served 1 of 2 requests: 50.0% (66.7% by direct time)",
        "  Rejected  1 no_vehicle_in_time",
        "  Riders    wait 60 s, delay 0 s, 0% shared",
        "  Vehicles  1 of 1 used, 2 km driven, 0 km of it empty",  # 1.5 and 0.5, rounded.
    ]
    assert err == ""


def test_a_run_that_serves_nobody_is_still_reported(capsys):
    assert simulate(f"{PLAIN} --window 0") == 0
    assert capsys.readouterr().out.startswith("Served 0 of 2 requests: 0.0% ")


def test_options_reach_the_run_and_its_files_pass_the_check():
    options = (
        "--no-rebalance --no-reoptimise --window 90.5 --boarding 5 --wheelchair-boarding 50 "
        "--booking prebooked --measures reward,cost --fixed-weights --no-cutoff --batch 3 "
        "--wheelchair-places 2 --lift-cost 9 "
        "--rider-weight 0.5 --vehicle-cost 7 --max-snap 40 --speed-factor 2 --out deep/run"
    )
    expected = {
        "window_s": 90.5,
        "boarding_s": 5,
        "wheelchair_boarding_s": 50,
        "wheelchair_places": 2,
        "max_snap_m": 40,
        "booking": "prebooked",
        "weights": {"reward": 0.5, "cost": 0.5},
        "cutoff": False,
        "batch": 3,
        "rider_weight": 0.5,
        "vehicle_cost_s": 7,
        "lift_cost_s": 9,
        "wait_mean_s": 30,
        "reoptimise": False,
    }
    assert simulate(options) == 0
    summary = json.loads(Path("deep/run/summary.json").read_text())
    assert {name: summary[name] for name in expected} == expected
    assert command("check", "--map", "map", "deep/run") == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--requests absent.csv", "absent.csv"),
        ("--requests map", "map"),
        ("--map absent", "absent"),
        ("--map requests.csv", "requests.csv"),
        ("--out requests.csv", "requests.csv"),
        ("--vehicles 0", "vehicles is 0"),
        ("--vehicles many", "'many'"),
        ("--capacity 40000", "capacity is 40000"),
        ("--wheelchair-places -1", "is -1"),
        ("--window -1", "is -1"),
        ("--window nan", "is nan"),
        ("--boarding inf", "is inf"),
        ("--max-snap far", "'far'"),
        ("--batch 0", "batch is 0"),
        ("--rider-weight -1", "is -1"),
        ("--speed-factor 0", "speed factor is 0"),
        ("--depot 50", "'50' is not two numbers"),
        ("--depot 95,10", "latitude is 95"),
        ("--depot 10,50", "latitude first"),
        ("--strategy best", "'best'"),
        ("--booking later", "'later'"),
        ("--measures detour,luck", "'luck' is not built in"),
        ("--measures detour,detour", "'detour' twice"),
        ("--measures absent:measure", "cannot be loaded"),
        ("--measures math:pi", "is not a function"),
        ("--measures detour --strategy exact", "Choose fitness"),
        ("--colour red", "--colour"),
    ],
)
def test_a_bad_option_gets_one_line(capsys, options, words):
    assert words in complaint(simulate(options), capsys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "requests.csv"),
        (HEADER, "no rows"),
        (HEADER.replace(",dropoff_lon", "") + "2030-01-01T08:00,50,10,50\n", "dropoff_lon"),
        (HEADER + "2030-01-01T08:00,50,ten,50,10\n", "ten"),
        (HEADER + "soon,50,10,50,10\n", "soon"),
        (HEADER + "9999-12-31T23:59,50,10,50,10\n", "9999"),
        (HEADER + "2030-01-01T08:00,10,50,10,50\n", "swapped"),
    ],
)
def test_a_bad_request_file_gets_one_line(capsys, text, words):
    Path("requests.csv").write_text(text)
    assert words in complaint(simulate(), capsys)


def test_a_missing_option_is_named(capsys):
    status = command("simulate", "--map", "map", "--requests", "requests.csv", "--capacity", 4)
    assert "--vehicles" in complaint(status, capsys)


def test_a_demo_that_cannot_write_gets_one_line(capsys):
    assert "requests.csv" in complaint(command("demo", "--out", "requests.csv"), capsys)


def in_new_process(arguments, **environment):
    return subprocess.run(
        [sys.executable, "-m", "tripfit_cli", *arguments.split()],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_shell_sees_one_line_and_a_failure():
    done = in_new_process(SIMULATE.replace("requests.csv", "absent.csv"))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


@pytest.mark.slow
def test_another_process_writes_identical_files():
    save_map(town(), "town")
    write_rides(Path("requests.csv"), town(), town_rides(random.Random(1), 300))
    arguments = "simulate --map town --requests requests.csv --vehicles 30 --capacity 4 --out"
    assert command(*arguments.split(), "here") == 0
    assert in_new_process(f"{arguments} there", PYTHONHASHSEED="1").returncode == 0
    for file in ("trips.csv", "stops.csv"):
        assert Path("here", file).read_bytes() == Path("there", file).read_bytes()


@pytest.mark.parametrize("name", ["trips.csv", "stops.csv", "vehicles.csv", "unusable.csv"])
def test_a_runs_files_never_replace_its_requests(name, capsys):
    before = Path("requests.csv").rename(name).read_bytes()
    assert f"would replace {name}" in complaint(simulate(f"--requests {name} --out ."), capsys)
    assert Path(name).read_bytes() == before


def test_a_runs_files_never_replace_its_fleet(capsys):
    Path("vehicles.csv").write_text("vehicle_id,capacity\nbus,8\n")
    line = "simulate --map map --requests requests.csv --fleet vehicles.csv --out ."
    assert "would replace vehicles.csv" in complaint(command(*line.split()), capsys)
