"""Trips that name zones or nodes, and times in seconds."""

import json
from collections import Counter

import numpy as np
import pytest
import shapely

from tests.support.gis import strips, write_layer
from tests.support.networks import grid, lat_lon
from tripfit.errors import InputError, InputWarning
from tripfit_cli.main import run
from tripfit_routing.maps import load_map, save_map
from tripfit_simulator.trips import TripOptions, placed, read_trips

TOWN = grid(columns=2, rows=4)  # So a third strip has no road.
TIME = "2024-01-31 08:00:00"


@pytest.fixture
def read(tmp_path):
    def read(*rows, header="pickup_time,origin,destination", **options):
        (tmp_path / "trips.csv").write_text("".join(f"{it}\n" for it in (header, *rows)))
        return read_trips(tmp_path / "trips.csv", TripOptions(**options))

    return read


@pytest.fixture
def zones(tmp_path):
    def zones(shapes=None, **fields):
        return write_layer(tmp_path / "zones.geojson", shapes or strips(3), **fields)

    return zones


def nodes(trips):
    """Return each trip's two nodes. Those of the first strip are even."""
    at = {place: node for node, place in enumerate(zip(TOWN.lat, TOWN.lon, strict=True))}
    ends = zip(
        trips.pickup_lat, trips.pickup_lon, trips.dropoff_lat, trips.dropoff_lon, strict=True
    )
    return [(at[it[:2]], at[it[2:]]) for it in ends]


def test_ends_are_drawn_evenly_from_the_zones_nodes_and_by_the_seed(read, zones):
    trips = read(*[f"{TIME},W,E"] * 1600, zones=zones(code=["W", "E", "X"]))
    drawn = nodes(placed(trips, TOWN, seed=1))
    assert drawn == nodes(placed(trips, TOWN, seed=1)) != nodes(placed(trips, TOWN, seed=2))
    counts = Counter(drawn)
    assert set(counts) == {(a, b) for a in (0, 2, 4, 6) for b in (1, 3, 5, 7)}
    assert all(60 < it < 140 for it in counts.values())  # 100 each, give or take 10.


def test_within_a_zone_the_two_ends_differ(read, zones):
    trips = read(*[f"{TIME},W,W"] * 300, zones=zones(code=["W", "E", "X"]))
    even = range(0, 8, 2)
    assert set(nodes(placed(trips, TOWN))) == {(a, b) for a in even for b in even if a != b}


def test_nobody_is_put_on_a_motorway(read, zones, tmp_path):
    lines = [shapely.LineString([(0, 0), (0, y)]) for y in (-100, 1500)]
    fields = {"highway": ["residential", "motorway"], "oneway": ["no", "no"]}
    network = load_map(write_layer(tmp_path / "roads.geojson", lines, **fields))
    trips = placed(read(*[f"{TIME},W,W"] * 50, zones=zones(code=["W", "E", "X"])), network)
    assert trips.pickup_lat.max() <= lat_lon(0, 1)[0]


def test_a_zone_may_be_several_features_or_a_point(read, zones):
    file = zones([*strips(2), shapely.Point(500, 0)], code=["town", "town", "station"])
    trips = placed(read(*[f"{TIME},town,station"] * 100, zones=file), TOWN)
    assert set(nodes(trips)) == {(it, 1) for it in range(8)}


def test_every_row_is_a_trip_or_has_a_reason(read, zones):
    rows = [f"{TIME},{it}" for it in ("W,X", "W,E", "Q,E", "W,")]
    trips = placed(read(*rows, zones=zones(code=["W", "E", "X"])), TOWN)
    assert trips.request_id == ["row-2"]
    assert list(trips.unusable) == [
        (2, "zone with no road", "destination is 'X', where the map has no road to board on"),
        (4, "unknown zone", "origin is 'Q', which is no code in zones.geojson"),
        (5, "blank cell", "destination is blank"),
    ]


@pytest.mark.parametrize(
    ("fields", "row"),
    [
        ({"people": [1, 900, 70], "taz": [2, 1, 3], "copy": ["2", "1", "3"]}, "2,1"),
        ({"tract": ["0601", "0602", "0603"]}, "601,602.0"),
        ({"tract": ["01", "1", "001"]}, "01,1"),
        ({"code": ["a", "b", "c"], "name": ["Old Town", "LEITH", "Sea"]}, "old  town,Leith"),
    ],
)
def test_the_field_is_found_however_the_ids_are_spelt(read, zones, fields, row):
    back = ",".join(row.split(",")[::-1])
    trips = read(f"{TIME},{row}", f"{TIME},{back}", f"{TIME},3,4", zones=zones(**fields))
    assert [(a % 2, b % 2) for a, b in nodes(placed(trips, TOWN))] == [(0, 1), (1, 0)]


def test_fields_that_disagree_are_settled_by_the_user_or_the_columns_name(read, zones):
    file = zones(OBJECTID=[1, 2, 3], LocationID=[2, 1, 3])
    with pytest.raises(InputError, match=r"'OBJECTID', 'LocationID' all fit.*--zone-id"):
        read(f"{TIME},1,2", zones=file)
    chosen = read(f"{TIME},1,2", zones=file, zone_id="objectid")
    hinted = read(f"{TIME},1,2", zones=file, header="pickup_time,PULocationID,DOLocationID")
    assert [nodes(placed(it, TOWN))[0][0] % 2 for it in (chosen, hinted)] == [0, 1]


def test_a_formats_own_numbering_is_no_id(read, tmp_path):
    file = write_layer(tmp_path / "zones.gpkg", strips(3), name=["a", "b", "c"])
    with pytest.raises(InputError, match=r"no field has most of the ids.*'name', 'fid'"):
        read(f"{TIME},1,2", zones=file)
    assert len(read(f"{TIME},1,2", zones=file, zone_id="fid")) == 1


def test_zones_of_another_place_or_with_swapped_axes_are_refused(read, zones):
    with pytest.raises(InputError, match=r"none of its zones has a road.*same place"):
        placed(read(f"{TIME},X,X", zones=zones(code=["W", "E", "X"])), TOWN)
    content = json.loads((file := zones(code=["W", "E", "X"])).read_text())
    for geometry in (it["geometry"] for it in content["features"]):
        geometry["coordinates"] = np.flip(geometry["coordinates"], -1).tolist()
    file.write_text(json.dumps(content))
    with pytest.raises(InputError, match="coordinates are swapped"):
        placed(read(f"{TIME},W,E", zones=file), TOWN)


def test_a_file_of_coordinates_needs_no_zones(read, zones):
    header = "pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
    with pytest.warns(InputWarning, match="--zones is not used"):
        assert read(f"{TIME},50,10,51,11", header=header, zones=zones()).pickup_lat == [50]


@pytest.mark.parametrize("header", ["pickup_s,from_node,to_node", "rq_time,start,end"])
def test_trips_by_node_and_in_seconds(read, tmp_path, header):
    save_map(TOWN, tmp_path / "town")
    trips = read("45000,0,7.0", "90000.5,3,2", "60,3,8", header=header)
    with pytest.raises(InputError, match=r"only a folder with nodes.csv"):
        placed(trips, TOWN)
    trips = placed(trips, load_map(tmp_path / "town"))
    assert nodes(trips) == [(0, 7), (3, 2)]
    times = ["2026-03-02T12:30:00.000", "2026-03-03T01:00:00.500"]
    assert (trips.format_times(trips.pickup_ms), trips.unusable.counts()) == (
        times,
        {"unknown node": 1},
    )


def test_ids_that_could_be_zones_are_never_taken_for_nodes(read):
    with pytest.raises(InputError, match=r"--zones FILE, or for node ids pass --column"):
        read(f"{TIME},1,2", header="pickup_time,start,end")
    columns = {"pickup_node": "origin", "dropoff_node": "destination"}
    assert read(f"{TIME},1,2", columns=columns).named.names == ["1", "2"]


@pytest.mark.parametrize("time", ["30600", "30600.0", "08:30", "8.30", "2024-07-01 08:30"])
def test_a_date_is_given_to_times_that_have_none(read, time):
    header = "pickup_time,from_node,to_node"
    trips = read(f"{time},1,2", header=header, date="2024-07-01", timezone="Europe/Berlin")
    assert trips.format_times(trips.pickup_ms) == ["2024-07-01T08:30:00.000+02:00"]


def test_seconds_take_the_files_own_dates(read):
    header = "pickup_s,date,from_node,to_node"
    trips = read("60,2024-07-01,1,2", "-5,2024-07-01,1,2", "60,,1,2", header=header)
    assert trips.format_times(trips.pickup_ms) == ["2024-07-01T00:01:00.000"]
    assert trips.unusable.counts() == {"time out of range": 1, "blank cell": 1}


def test_small_numbers_are_not_taken_for_seconds(read):
    with pytest.raises(InputError, match="could count minutes, hours or days"):
        read("510,1,2", header="pickup_time,from_node,to_node", date="2024-07-01")


@pytest.mark.slow
def test_speeds_are_learned_from_trips_by_zone(zones, tmp_path, capsys):
    save_map(TOWN, town := tmp_path / "town")
    rows = f"{TIME},300,W,E\n" * 20 + f"{TIME},300,W,X\n"
    (trips := tmp_path / "driven.csv").write_text(f"pickup_time,duration_s,from,to\n{rows}")
    inputs = "--map", town, "--trips", trips, "--zones", zones(code=["W", "E", "X"])
    assert run(["calibrate", *map(str, inputs), "--out", str(tmp_path / "speeds.json")]) == 0
    out, err = capsys.readouterr()
    assert "from 20 of 21 trips" in out
    assert "1 zone with no road (first on line 22)" in out
    assert "the speeds come out high" in err


def simulated(out, town, *more):
    assert (
        run(["simulate", "--map", str(town), *map(str, more), "--capacity", "4", "--out", str(out)])
        == 0
    )
    assert run(["check", "--map", str(town), str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


def test_a_month_of_new_yorks_green_taxis(data_dir, tmp_path):
    files = data_dir / "planning"
    inputs = "--requests", files / "green_2025-11.parquet", "--zones", files / "taxi_zones.geojson"
    summary = simulated(tmp_path, data_dir / "maps/manhattan.osm.pbf", *inputs, "--vehicles", 20)
    assert summary["requests"] + summary["unusable"] == 46_912
    assert summary["requests"] == pytest.approx(25_344, rel=0.03)  # Those within the borough.


def test_fleetpys_example(data_dir, tmp_path):
    folder = data_dir / "planning/fleetpy"
    summary = simulated(tmp_path, folder, "--requests", folder / "demand.csv", "--vehicles", 10)
    assert (summary["requests"], summary["unusable"]) == (100, 0)
    assert summary["served"] > 90
