import csv
import math
from collections import Counter
from pathlib import Path

import pytest
import shapely

from tests.support.gis import in_degrees, strips, write_layer
from tests.support.networks import grid
from tripfit_cli.main import run
from tripfit_routing.maps import save_map
from tripfit_simulator import read_trips

FLOWS = "origin,destination,trips,bus,train\nW,E,6000,10,300\nE,W,2000,0,0\nW,W,400,700,\n"
TABLE = "--flows flows.csv --zones zones.geojson"


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(grid(columns=2, rows=4), "town")
    fields = {"code": ["W", "E", "X"], "people": [9000, 3000, 500], "jobs": [0, 10, None]}
    write_layer(tmp_path / "zones.geojson", strips(3), **fields)
    Path("flows.csv").write_text(FLOWS)


def rows_of(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def draw(options):
    assert run(["demand", *options.split(), "--out", "trips.csv"]) == 0
    return rows_of("trips.csv")


def pairs(rows):
    return Counter((it["pickup_zone"], it["dropoff_zone"]) for it in rows)


def hours(rows):
    return Counter(int(it["pickup_time"][11:13]) for it in rows)


def assert_drawn(counts, expected):
    """Each count is within four standard deviations of a Poisson draw."""
    assert set(counts) <= set(expected)
    for key, mean in expected.items():
        assert abs(counts[key] - mean) <= 4 * math.sqrt(mean), key


@pytest.mark.filterwarnings("error")
def test_a_share_of_each_flow_becomes_a_plain_trips_file():
    Path("flows.csv").write_text("origin,destination,trips\nW,E,6000\nE,W,2000\nW,W,400\n")
    rows = draw(f"{TABLE} --map town --share 25% --date 2025-06-02")
    assert_drawn(pairs(rows), {("W", "E"): 1500, ("E", "W"): 500, ("W", "W"): 100})
    assert {it["pickup_time"][:10] for it in rows} == {"2025-06-02"}
    trips = read_trips("trips.csv")
    assert len(trips) == len(rows)
    assert set(trips.pickup_lat) == set(grid(columns=2, rows=4).lat)


def test_with_no_map_ends_lie_anywhere_in_their_zones():
    rows, zones = draw(f"{TABLE} --share 0.1"), dict(zip("WE", strips(2), strict=True))
    for end in ("pickup", "dropoff"):
        places = {
            (it[f"{end}_zone"], float(it[f"{end}_lon"]), float(it[f"{end}_lat"])) for it in rows
        }
        assert len(places) > len(rows) / 2
        assert all(shapely.contains_xy(in_degrees(zones[zone]), *xy) for zone, *xy in places)


def test_columns_are_added_up():
    assert_drawn(
        pairs(draw(f"{TABLE} --count bus --count train")), {("W", "E"): 310, ("W", "W"): 700}
    )


def test_flows_between_points():
    Path("flows.csv").write_text(
        "from_lat,from_lon,to_lat,to_lon,n\n50,10,50.01,10,900\n0,0,50,10,5\n"
    )
    rows = draw("--flows flows.csv --map town")
    ends = Counter(tuple(map(float, list(it.values())[1:])) for it in rows)
    assert_drawn(ends, {(50, 10, 50.01, 10): 900})


def test_every_row_is_accounted_for(capsys):
    Path("flows.csv").write_text(
        f"{FLOWS}W,X,30,,\nQ,W,20,,\nW,Q,5,,\nE,E,-1,,\nTotal,,8455,,\nE,E,NA,,\n"
    )
    draw(f"{TABLE} --map town --share 1%")
    out = capsys.readouterr().out
    assert "8,400 trips in 3 of 9 rows, by code" in out
    assert "30 trips in 1 of 9 rows: zone with no road (line 5: destination is 'X'" in out
    assert "25 trips in 2 of 9 rows: unknown zone (line 6: origin is 'Q'" in out
    assert "0 trips in 1 of 9 rows: flow not given (line 10: trips is 'NA')" in out
    assert "0 trips in 1 of 9 rows: negative flow" in out
    assert "8,455 trips in 1 of 9 rows: blank cell" in out


def test_draws_differ_repeat_by_seed_and_replace_earlier_ones():
    options = f"demand {TABLE} --share 1% --seed 7 --out days --draws".split()
    assert run([*options, "4"]) == run([*options, "3"]) == 0
    days = [rows_of(it) for it in sorted(Path("days").iterdir())]
    assert len(days) == 3
    assert days[0] != days[1] != days[2]
    assert days[0] == draw(f"{TABLE} --share 1% --seed 7") != draw(f"{TABLE} --share 1%")


@pytest.mark.parametrize(
    ("profile", "shares"),
    [
        ("7-9=3,17:00-18:00=1", {7: 3 / 8, 8: 3 / 8, 17: 1 / 4}),
        ("7-8,23-1", {7: 1 / 3, 23: 1 / 3, 0: 1 / 3}),
        ("hours.csv", {7: 0.1, 8: 0.2, 12: 0.7}),
        ("halves.csv", {7: 0.75, 9: 0.25}),
    ],
)
def test_times_follow_the_profile(profile, shares):
    Path("hours.csv").write_text("Hour;Share\n12;0,7\n7;0,1\n8;0,2\n")
    Path("halves.csv").write_text("time,trips\n07:00,1\n07:30,2\n9:30,1\n")
    rows = draw(f"{TABLE} --profile {profile}")
    assert_drawn(hours(rows), {hour: 8400 * share for hour, share in shares.items()})


def test_each_trip_may_have_its_way_back():
    rows = draw(f"{TABLE} --share 1% --profile 7-8 --returns 17-18")
    out, back = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    assert ({*hours(out)}, {*hours(back)}) == ({7}, {17})
    there = Counter((it["pickup_lat"], it["dropoff_lat"]) for it in out)
    assert there == Counter((it["dropoff_lat"], it["pickup_lat"]) for it in back)


def test_a_population_travels_by_pull_and_distance(capsys):
    rows = draw("--zones zones.geojson --map town --population people --decay-km 0.05")
    # Within a zone of 400 by 1,900 m a trip is 0.52 * 872 = 453 m, and to the other 500 m.
    # So the other's people pull exp(-47 / 50) = 0.39 times as hard.
    west, east = 9000 / (9000 + 0.39 * 3000), 3000 / (3000 + 0.39 * 9000)
    stay = {("W", "W"): 9000 * west, ("E", "E"): 3000 * east}
    assert_drawn(pairs(rows), stay | {("W", "E"): 9000 * (1 - west), ("E", "W"): 3000 * (1 - east)})
    assert "500 people in 1 of 3 zones: zone with no road ('X')" in capsys.readouterr().out
    rows = draw("--zones zones.geojson --population people --attraction jobs --share 10%")
    assert_drawn(pairs(rows), {("W", "E"): 900, ("E", "E"): 300, ("X", "E"): 50})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "Give --flows FILE, or --zones"),
        ("--flows flows.csv", "Give their zones with --zones FILE"),
        ("--zones zones.geojson", "--population with one of 'code', 'people'"),
        ("--zones zones.geojson --population code", "feature 1: code is 'W'"),
        (f"{TABLE} --population people", "--population does not go with --flows"),
        (f"{TABLE} --count car", "no column 'car'. Give --count one of 'origin'"),
        (f"{TABLE} --zone-id name", "no field 'name'"),
        (f"{TABLE} --share 5", "Write 5% or 0.05"),
        (f"{TABLE} --share 1e9%", "the limit is 10,000,000"),
        (f"{TABLE} --share 1e-9", "Draw 1 has no trips"),
        (f"{TABLE} --profile 7-9=2,9-12", "Give every span a weight"),
        (f"{TABLE} --profile lost.csv", "no file and no span"),
        (f"{TABLE} --date 1.2.2025", "like 2024-01-31"),
        (f"{TABLE} --out flows.csv", "which is an input"),
        (f"{TABLE} --out town", "Give a file, or --draws"),
        ("--flows matrix.csv --zones zones.geojson", "a matrix, turn it into one row"),
    ],
)
def test_a_mistake_gets_a_line_with_its_remedy(capsys, options, words):
    Path("matrix.csv").write_text("origin,W,E\nW,1,2\nE,3,4\n")
    out = [] if "--out" in options else ["--out", "trips.csv"]
    assert run(["demand", *options.split(), *out]) == 2
    assert words in capsys.readouterr().err.splitlines()[-1]
    assert Path("flows.csv").read_text() == FLOWS


def test_edinburghs_flows_match_their_table(data_dir):
    table, zones, roads = (
        data_dir / f"planning/edinburgh_{it}"
        for it in ("od.csv", "zones.geojson", "road_network.geojson")
    )
    rows = draw(f"--flows {table} --zones {zones} --map {roads}")
    flows = {(it["geo_code1"], it["geo_code2"]): int(it["all"]) for it in rows_of(table)}
    counts = pairs(rows)
    assert_drawn(counts, flows)
    # Chi-squared with 49 degrees of freedom is within these bounds 998 times in 1,000.
    assert 24 < sum((counts[pair] - mean) ** 2 / mean for pair, mean in flows.items()) < 85
