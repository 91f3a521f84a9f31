"""A run's routes, as GDAL and kepler.gl read them."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pyogrio
import pytest
from pyproj import Geod

from tests.support.coverage import around
from tests.support.driver import START, Ride, place, scratch_cache
from tests.support.networks import grid, line
from tests.support.runs import command, run_file, town, town_rides, write_rides
from tests.support.traffic import with_hours
from tests.support.turns import links_of, with_turns
from tripfit_routing.maps import save_map
from tripfit_simulator import Settings, UniformFleet, check_run, simulate
from tripfit_simulator.results import legs
from tripfit_simulator.routes import tracks

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.filterwarnings("ignore:OGRGeoJSONReadRawPoint"),  # GDAL has no use for the times.
]


def run_on(network, rides, folder):
    requests = write_rides(folder / "requests.csv", network, rides)
    return run_file(
        network, requests, {"vehicles": 1, "capacity": 4, "depot": place(network, 0)}, boarding_s=10
    )


def features(run, folder):
    run.write_routes(folder / "routes.geojson")
    return json.loads((folder / "routes.geojson").read_text())["features"]


def assert_adds_up(run, folder):
    for path in (folder / "routes.geojson", folder / "routes.gpkg"):
        run.write_routes(path)
        table = pyogrio.read_dataframe(path)
        km = table.geometry.map(Geod(ellps="WGS84").geometry_length) / 1000
        assert table.crs.is_geographic
        assert km.sum() == pytest.approx(run.summary["driven_km"], rel=0.01)
        assert km.tolist() == pytest.approx(table.km.tolist(), rel=0.01, abs=0.002)
        assert table.km @ table.riders == pytest.approx(run.summary["passenger_km"], abs=0.01)
    by_vehicle = {}
    for it in features(run, folder):
        by_vehicle.setdefault(it["properties"]["vehicle_id"], []).append(
            it["geometry"]["coordinates"]
        )
    for lines in by_vehicle.values():
        assert all(before[-1][:2] == after[0][:2] for before, after in pairwise(lines))
        times_ms = [point[3] for points in lines for point in points]
        assert times_ms == sorted(times_ms)


def test_each_drive_is_a_line_with_its_times(tmp_path):
    run = run_on(line(), [Ride("a", 1, 3, passengers=2)], tmp_path)
    fetching, carrying = features(run, tmp_path)
    assert (fetching["properties"]["riders"], fetching["properties"]["to"]) == (0, "pickup")
    assert carrying["properties"] == {
        "vehicle_id": "v0",
        "start_time": "2030-01-01T08:01:10.000Z",
        "end_time": "2030-01-01T08:03:10.000Z",
        "riders": 2,
        "km": 1,
        "to": "dropoff",
        "request_id": "a",
    }
    assert carrying["geometry"]["coordinates"] == [
        [10, round(place(line(), node)[0], 6), 0, 1000 * (START.timestamp() + at_s)]
        for node, at_s in ((1, 70), (2, 130), (3, 190))
    ]
    run.write_routes(tmp_path / "routes.gpkg")
    table = pyogrio.read_dataframe(tmp_path / "routes.gpkg")
    assert table.end_time.tolist() == [START + timedelta(seconds=it) for it in (60, 190)]


def test_a_line_follows_the_bends_of_its_road(tmp_path):
    # The road from 0 to 1 bends a quarter of the way along.
    road, (lat, lon) = line(2), np.average([place(line(), it) for it in (0, 1)], 0, [3, 1])
    bends = {"shape_lat": np.array([lat]), "shape_lon": np.array([lon])}
    road = replace(road, shape_start=np.array([0, 1, 1]), **bends)
    (drive,) = features(run_on(road, [Ride("a", 0, 1)], tmp_path), tmp_path)
    times_ms = [point[3] for point in drive["geometry"]["coordinates"]]
    assert np.diff(times_ms).tolist() == [15_000, 45_000]


def test_a_line_crosses_the_date_line_the_short_way(tmp_path):
    road = replace(grid(2, 1), lon=np.array([179.998, -179.997]))
    (drive,) = features(run_on(road, [Ride("a", 0, 1)], tmp_path), tmp_path)
    assert [point[0] for point in drive["geometry"]["coordinates"]] == [179.998, 180.003]


@pytest.mark.parametrize("name", ["routes.geojson", "routes.gpkg"])
def test_a_run_with_no_drive_replaces_the_file_with_an_empty_one(tmp_path, name):
    for rides, count in (([Ride("a", 0, 1)], 1), ([Ride("far", 9, 8)], 0)):
        run_on(line(), rides, tmp_path).write_routes(tmp_path / name)
        assert pyogrio.read_info(tmp_path / name)["features"] == count


@pytest.mark.parametrize("traffic", [None, pytest.param(1.2, marks=pytest.mark.slow)])
def test_routes_add_up_with_turns_hours_and_events(tmp_path, monkeypatch, traffic):
    monkeypatch.setattr(tracks, "_BLOCKS_AT_ONCE", 500)
    monkeypatch.setattr(legs, "_EDGES_AT_ONCE", 500)
    links = set(links_of(town()))
    u_turns_s = {(a, b, a): 45 for a, b in links if (b, a) in links}
    network = with_hours(with_turns(town(), u_turns_s), {8: 0.7})
    requests = write_rides(tmp_path / "requests.csv", network, town_rides(random.Random(1), 60))
    (events := tmp_path / "events.csv").write_text(
        "time,vehicle_id,kind,delay_s\n"
        "2030-01-01T08:03Z,v0,delay,200\n2030-01-01T08:08Z,v1,breakdown,\n"
    )
    fleet, settings = UniformFleet(vehicles=8, capacity=4), Settings(window_s=900, boarding_s=20)
    with scratch_cache():
        run = simulate(network, requests, fleet, settings, events=events, traffic=traffic)
    assert run.summary["served"] > 20
    assert_adds_up(run, tmp_path)
    run.write(tmp_path / "out")
    assert check_run(network, tmp_path / "out") == []


@pytest.mark.parametrize(
    ("name", "message"), [("routes.shp", ".geojson or .gpkg"), ("area.json", "would replace")]
)
def test_a_bad_name_is_refused_before_the_run(tmp_path, monkeypatch, capsys, name, message):
    monkeypatch.chdir(tmp_path)
    area = json.dumps({"type": "MultiPolygon", "coordinates": around((0, 3)).polygons})
    (tmp_path / "area.json").write_text(area)
    write_rides(tmp_path / "day.csv", line(), [Ride("a", 0, 1)])
    usual = "simulate --map nowhere --requests day.csv --vehicles 1 --capacity 1"
    assert command(*usual.split(), "--service-area", "area.json", "--routes", name) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "area.json").read_text() == area


@pytest.mark.slow
def test_only_a_geopackage_loads_the_slow_libraries(tmp_path):
    save_map(line(), tmp_path / "line")
    write_rides(tmp_path / "day.csv", line(), [Ride("a", 4, 5)])
    words = (
        "simulate --map line --requests day.csv --vehicles 1 --capacity 1 --out o --routes r.json"
    )
    program = (
        f"import sys; from tripfit_cli.main import run; run({words.split()}); "
        "print({'geopandas', 'matplotlib', 'pyogrio'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.endswith("set()\n")
    assert (tmp_path / "r.json").exists()
