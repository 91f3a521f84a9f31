import json
import re
import sys
from pathlib import Path

import pytest

from tests.simulator.calibration.driven import TOWN, ZONE, driven, records_of
from tripfit.tables import format_times, write_csv
from tripfit.tables.zones import NamedZone
from tripfit_cli.main import run
from tripfit_routing.maps import load_map, save_map


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(TOWN, "town")


def write_trips(count, name="trips.csv", zone=None):
    it = records_of(driven(count, days=7))
    places = {k: getattr(it, k) for k in ("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon")}
    times = {"pickup_time": it.pickup_ms, "dropoff_time": it.dropoff_ms}
    write_csv(Path(name), places | {k: format_times(ms, zone) for k, ms in times.items()})


def calibrate(*more, trips="trips.csv", out="speeds.json"):
    return run(["calibrate", "--map", "town", "--trips", trips, "--out", out, *more])


def test_it_writes_speeds_and_a_page_and_tells_the_error(capsys):
    write_trips(600, "<b>trips.csv")
    assert calibrate("--timezone", ZONE, trips="<b>trips.csv", out="new/speeds.json") == 0
    said = capsys.readouterr()
    before, after = map(float, re.findall(r"median error ([\d.]+)%", said.out))
    assert before > 40
    assert after < 15
    assert said.err == ""
    assert load_map("town", speeds="new/speeds.json").week.timezone == ZONE
    page = Path("new/speeds.html").read_text(encoding="utf-8")
    assert f"{after}%" in page
    assert "&lt;b&gt;trips.csv" in page
    assert re.findall(r'src="(.{4})', page) == ["data"] * 3
    assert sorted(it.name for it in Path("new").iterdir()) == ["speeds.html", "speeds.json"]


def test_one_trip_with_no_zone_gives_a_file_and_warnings(capsys, monkeypatch):
    write_trips(1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert calibrate() == 0
    said = capsys.readouterr()
    assert "the error is not known" in said.out
    assert all(it in said.err for it in ("Calibrating", "speeds are rough", "For a live service"))
    assert json.loads(Path("speeds.json").read_text())["timezone"] is None


def test_times_in_utc_give_a_file_that_a_live_service_can_use(capsys):
    write_trips(5, zone=NamedZone("UTC"))
    assert calibrate() == 0
    assert "go by UTC all year" in capsys.readouterr().err
    assert load_map("town", speeds="speeds.json").week.timezone == "UTC"


def test_speeds_are_not_learned_on_top_of_others(capsys):
    write_trips(5)
    assert calibrate("--speeds", "old.json") == 2
    assert "Leave out --speeds" in capsys.readouterr().err


@pytest.mark.slow
def test_the_file_is_the_same_every_time_and_with_any_speed_factor(capsys):
    write_trips(50)
    assert calibrate() == calibrate("--speed-factor", "0.5", out="other.json") == 0
    assert Path("speeds.json").read_bytes() == Path("other.json").read_bytes()
    said = capsys.readouterr()
    assert len(set(re.findall("Before.*", said.out))) == 2
    assert "takes the place of --speed-factor 0.5" in said.err


@pytest.mark.parametrize(
    ("trips", "out"),
    [
        ("trips.csv", "town/../trips.csv"),
        ("trips.html", "trips.json"),
        ("trips.csv", "town/edges.csv"),
        ("trips.csv", "town"),
        ("trips.csv", "speeds.html"),
        ("trips.csv", "trips.csv/speeds.json"),
    ],
)
def test_nothing_is_overwritten_that_should_not_be(capsys, trips, out):
    write_trips(5, trips)
    before = {it: it.read_bytes() for it in Path().rglob("*.*")}
    assert calibrate(trips=trips, out=out) == 2
    assert "--out" in capsys.readouterr().err
    assert {it: it.read_bytes() for it in Path().rglob("*.*")} == before
