"""`--speeds` and `--no-turns`, in each command that uses a map."""

import csv
import json
from pathlib import Path

import pytest

from tests.support.live import KEY, serving
from tests.support.networks import lat_lon, line
from tests.support.runs import command
from tests.support.turns import with_turns
from tripfit.settings import Settings
from tripfit_cli.options.area_file import read_areas
from tripfit_routing.maps import save_map
from tripfit_simulator.day.cells import Zoning

SPEEDS = {"version": 1, "timezone": "Europe/Berlin", "hours": {"Mo-Fr 07-09": 0.5}}
DAY = "--map map --requests trips.csv --capacity 4 --depot 50,10 --no-rebalance"


@pytest.fixture(autouse=True)
def _on_a_line_with_a_slow_u_turn(tmp_path, monkeypatch):
    """On a Monday at eight, one rider goes from node 0 to 2, and later one goes back."""
    monkeypatch.chdir(tmp_path)
    save_map(with_turns(line(), {(1, 2, 1): 30}), "map")
    Path("speeds.json").write_text(json.dumps(SPEEDS))
    south, north = (",".join(map(str, lat_lon(0, north_m))) for north_m in (0, 1000))
    header = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
    rows = f"2030-05-06 08:00,{south},{north}", f"2030-05-06 10:00,{north},{south}"
    Path("trips.csv").write_text("\n".join([header, *rows, ""]))


def dropoffs(*options):
    assert command("simulate", *DAY.split(), "--vehicles", "1", "--out", "run", *options) == 0
    with Path("run/trips.csv").open() as file:
        return [row["dropoff_time"][11:19] for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ([], ["08:02:00", "10:02:30"]),
        (["--no-turns"], ["08:02:00", "10:02:00"]),
        (["--speeds", "speeds.json"], ["08:04:00", "10:02:30"]),
    ],
)
def test_a_run_is_driven_and_checked_by_the_same_options(options, times):
    assert dropoffs(*options) == times
    assert command("check", "--map", "map", *options, "run") == 0


def test_a_sweep_uses_the_speeds():
    Path("speeds.json").write_text(json.dumps(SPEEDS | {"hours": {"10-11": 0.5}}))
    options = "--speeds speeds.json --vehicles 1 --out sweep"
    assert command("sweep", *DAY.split(), *options.split()) == 0
    with Path("sweep/sweep.csv").open() as file:
        assert float(next(csv.DictReader(file))["delay_mean_s"]) == (0 + 2 * 30) / 2


def areas(text, zoning=None):
    Path("areas.toml").write_text(text)
    return read_areas(Path("areas.toml"), Settings(), None, zoning or Zoning())


def test_each_area_has_its_own_speeds_and_turns():
    a, b = areas('[a]\nmap = "map"\nspeeds = "speeds.json"\n[b]\nmap = "map"\nturns = false')
    assert a.load_map().week.timezone == "Europe/Berlin"
    assert len(a.load_map().turns.ms)
    assert b.load_map().week is None
    assert not len(b.load_map().turns.ms)


def test_a_replayed_shift_with_no_zone_is_on_the_clock_that_the_speeds_go_by():
    Path("fleet.csv").write_text("vehicle_id,capacity,shift_end\nx,3,2030-05-06 12:00\n")
    (area,) = areas('[a]\nmap = "map"\nspeeds = "speeds.json"\nfleet = "fleet.csv"')
    assert area.listed[0].shift_end.isoformat() == "2030-05-06T10:00:00+00:00"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("serve --areas areas.toml --speeds speeds.json", "give speeds in that file"),
        ("map --map map --speeds speeds.json --save copy", "--speeds"),
        ("map --map map --speeds nowhere.json", "nowhere.json: the speeds file cannot be read"),
    ],
)
def test_speeds_that_would_be_lost_are_refused(capsys, arguments, words):
    assert command(*arguments.split()) == 2
    assert words in capsys.readouterr().err


@pytest.mark.slow
def test_a_replay_needs_the_zone_and_then_equals_a_simulation(capsys):
    table = '[a]\nmap = "map"\nspeeds = "speeds.json"\nvehicles = 1\ncapacity = 4\ndepot = [50, 10]'
    with serving(Path("data"), *areas(f"{table}\nrebalance = false")) as api:
        replay = f"replay trips.csv --url {api.base_url} --data data --operator-key {KEY} --out out"
        assert command(*replay.split()) == 2
        assert "Give --timezone Europe/Berlin" in capsys.readouterr().err
        assert command(*replay.split(), "--timezone", "Europe/Berlin", "--in-flight", "1") == 0
    dropoffs("--speeds", "speeds.json", "--timezone", "Europe/Berlin")
    assert (
        Path("out/trips.csv").read_text().replace("a-v0", "v0") == Path("run/trips.csv").read_text()
    )
