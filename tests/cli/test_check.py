import pytest

from tripfit_cli.main import run

FILES = {
    "nodes.csv": "node_id,lat,lon\n0,40,8\n1,40.01,8\n",
    "edges.csv": "from_node,to_node,length_m,travel_time_s\n0,1,1112,60\n1,0,1112,60\n",
    "summary.json": '{"capacity": 1, "window_s": 300, "booking": "live"}',
    "trips.csv": (
        "request_id,status,reason,vehicle_id,pickup_time,dropoff_time,requested_time,"
        "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n"
        "a,served,,v,2030-01-01T08:00,2030-01-01T08:01,2030-01-01T08:00,40,8,40.01,8\n"
    ),
    "stops.csv": (
        "vehicle_id,time,kind,request_id,lat,lon\n"
        "v,2030-01-01T08:00,start,,40,8\n"
        "v,2030-01-01T08:00,pickup,a,40,8\n"
        "v,2030-01-01T08:01,dropoff,a,40.01,8\n"
    ),
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def check(folder, *options):
    return run(["check", "--map", str(folder), *options, str(folder)])


def test_a_clean_run_gets_one_line(folder, capsys):
    assert check(folder) == 0
    assert capsys.readouterr().out == f"{folder}: no violations.\n"


def test_violations_are_counted_and_the_first_few_shown(folder, capsys):
    rows = "v,2030-01-01T08:01,pickup,b,40.01,8\n" * 7 + "v,2030-01-01T08:01:59,turn,,40,8\n"
    (folder / "stops.csv").write_text(FILES["stops.csv"] + rows)
    assert check(folder) == 1
    too_quick = "reached 59 s after line 11; the quickest route takes 60 s"
    stray = "vehicle 'v', request 'b': a pickup for a request that is not in trips.csv"
    assert capsys.readouterr().out.splitlines() == [
        f"{folder}: 8 violations.",
        "",
        "impossible leg: 1",
        f"  stops.csv, line 12, vehicle 'v': {too_quick}",
        "",
        "stray stop: 7",
        *(f"  stops.csv, line {line}, {stray}" for line in range(5, 10)),
        "  and 2 more",
    ]


def test_unreadable_input_exits_with_2(folder, capsys):
    (folder / "trips.csv").unlink()
    assert check(folder) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "trips.csv is missing" in line


@pytest.mark.parametrize(("speed_factor", "status"), [("1", 0), ("2", 2)])
def test_a_speed_factor_must_be_the_runs_own(folder, speed_factor, status):
    assert check(folder, "--speed-factor", speed_factor) == status
