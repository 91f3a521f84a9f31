import json

import pytest
import shapely

from tests.support.deployed import DEMO, demo_morning
from tests.support.gis import UTM, strips, write_layer
from tests.support.kills import PER_KILL, acknowledged, assert_no_harm, kills_wanted, run_with_kills
from tests.support.live import KEY, Api, ride
from tripfit_cli.main import run

pytestmark = pytest.mark.slow


def test_killing_it_loses_doubles_and_delays_nobody(service, tmp_path):
    settings = {"TRIPFIT_DATA_DIR": str(tmp_path / "data"), "TRIPFIT_OPERATOR_KEY": KEY, **DEMO}
    serve, kills = service("serve", "--clock", "replay", **settings), kills_wanted(2)
    serve.start().wait_ready(900)
    api, trips = Api(serve.url), demo_morning(tmp_path / "trips.csv", kills * PER_KILL)
    answers = run_with_kills(
        trips, [serve] * kills, api, lambda requests: [acknowledged(api, it) for it in requests]
    )
    service(
        "replay", str(trips), "--url", serve.url, "--out", str(tmp_path / "out"), **settings
    ).run()
    assert_no_harm(tmp_path / "out", api, answers)
    assert serve.stop() == 0


def test_trips_by_zone_are_replayed_on_roads_from_a_shapefile(service, tmp_path):
    road = shapely.LineString([(0, 0), (500, 0), (500, 500)])
    roads = write_layer(tmp_path / "roads.zip", [road], UTM, name=["Low Road"])
    zones = write_layer(tmp_path / "zones.gpkg", strips(3), UTM, code=["W", "E", "X"])
    (trips := tmp_path / "trips.csv").write_text("pickup_s,from,to\n60,W,E\n900,E,W\n999,W,X\n")
    town = {
        "TRIPFIT_DATA_DIR": str(tmp_path),
        "TRIPFIT_OPERATOR_KEY": KEY,
        "TRIPFIT_MAP": str(roads),
    }
    serve = service("serve", "--clock", "replay", **DEMO | town)
    serve.start().wait_ready(900)
    inputs = str(trips), "--zones", str(zones), "--in-flight", "1", "--out", str(tmp_path / "out")
    service("replay", *inputs, "--url", serve.url, **town).run()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["served"], summary["unusable_by_reason"]) == (2, {"zone with no road": 1})
    assert serve.stop() == 0


def test_a_first_start_makes_a_key_and_logs_each_decision(service, tmp_path, capsys):
    serve = service("serve", "--data", str(tmp_path), **DEMO)
    serve.start().wait_ready(900)
    key = (tmp_path / "operator.key").read_text().strip()
    assert Api(serve.url, key).book(ride("r1", at_s=None))["status"] == "accepted"
    assert run(["serve", "--map", "demo", "--data", str(tmp_path)]) == 2
    assert "Another tripfit serve is using" in capsys.readouterr().err
    assert serve.stop() == 0
    lines = [json.loads(it) for it in serve.log.read_text().splitlines() if it.startswith("{")]
    assert {it["message"] for it in lines if it.get("request_id") == "r1"} >= {
        "accepted",
        "submit_request",
    }
    assert run(["serve", "--map", "demo", "--data", str(tmp_path), "--clock", "replay"]) == 2
    assert "holds a wall clock" in capsys.readouterr().err


KAFKA = ["--kafka", "localhost:1"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["serve"], "either --map"),
        (["serve", "--map", "nowhere.osm", "--port", "0"], "nowhere.osm"),
        (["serve", "--map", "demo", "--booking", "prebooked"], "only a simulation"),
        (["serve", "--map", "demo", "--measures", "luck"], "'luck'"),
        (["run", "sorter", *KAFKA], "--database-url"),
        (["run", "sorter", *KAFKA, "--database-url", "mysql://me:secret@db"], "postgresql://"),
        (["run", "api", "--kafka", "broker", "--database-url", "sqlite:///db"], "HOST:PORT"),
        (
            ["run", "api", *KAFKA, "--database-url", "sqlite:///db", "--port", "0"],
            "no operator key",
        ),
        (["migrate", "--database-url", "sqlite:///no/such/db"], "cannot be used"),
    ],
)
def test_a_mistake_gets_one_line(service, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    process = service(*arguments)
    assert process.start().wait(120) == 2
    (line,) = (it for it in process.log.read_text().splitlines() if it.startswith("tripfit:"))
    assert words in line
    assert "secret@" not in line
    assert "Traceback" not in process.log.read_text()
