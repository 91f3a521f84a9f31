import json
import shutil
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from tests.support.networks import line
from tests.support.runs import command, read_rows
from tripfit_routing.maps import save_map
from tripfit_simulator import InputError, Settings, UniformFleet, read_trips
from tripfit_simulator.batch import Case
from tripfit_simulator.paper import plan
from tripfit_simulator.paper.claims import verdicts
from tripfit_simulator.paper.trials import run_trials

# Out of order, and on both sides of each bound of the paper's hours.
TIMES = ["19:59", "00:10", "04:59", "05:00", "06:59", "07:00", "18:59", "19:00", "20:00"]


def write_day(path, times=TIMES, zone=""):
    lat, lon = line().lat, line().lon
    rows = [
        f"{time},2026-01-{5 + int(time[:2]) // 24:02}T{int(time[:2]) % 24:02}{time[2:]}{zone},"
        f"{lat[4]},{lon[4]},{lat[7]},{lon[7]},5\n"
        for time in times
    ]
    header = "request_id,pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,passengers\n"
    path.write_text(header + "".join(rows))
    return path


def reproduce(folder):
    inputs = ["--map", folder / "line", "--requests", folder / "day.csv"]
    return command("reproduce", *inputs, "--out", folder / "out", "--jobs", 1)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    save_map(line(), folder / "line")
    write_day(folder / "day.csv")
    assert reproduce(folder) == 0
    return folder


def test_the_plan_has_the_papers_settings():
    assert len(set(plan.PAPER)) == 32
    assert Counter(it.trips for it in plan.PAPER) == {"every6th": 14, "peak": 10, "offpeak": 8}
    assert len({trial.name for trial in plan.TRIALS}) == len(plan.TRIALS)


@pytest.mark.parametrize("zone", ["", "-05:00"])
def test_the_data_sets_are_cut_by_the_local_clock(tmp_path, zone):
    sets = plan.data_sets_of(read_trips(write_day(tmp_path / "day.csv", zone=zone)))
    assert sets["every6th"].request_id == ["00:10", "19:00"]
    assert sets["peak"].request_id == ["19:59", "19:00"]
    assert sets["offpeak"].request_id == ["05:00", "06:59"]
    assert set(sets["day"].passengers) == {1}


@pytest.mark.parametrize(
    ("times", "message"),
    [(["05:00", "19:00", "43:00"], "spans 38 hours"), (["05:00"], "no trip from 19:00 to 20:00")],
)
def test_anything_but_one_day_is_refused(tmp_path, times, message):
    with pytest.raises(InputError, match=message):
        plan.data_sets_of(read_trips(write_day(tmp_path / "day.csv", times)))


@pytest.mark.slow
def test_the_tables_and_figures_are_written(finished):
    out = finished / "out"
    rows = read_rows(out / "table2.csv")
    assert len(rows) == len(read_rows(out / "table1.csv")) == 2 * 32 * 3
    assert {row["served_pct"] for row in rows} == {"100.0"}
    assert len(read_rows(out / "ablation.csv")) == 6 * 9
    assert sorted(path.stem[-1] for path in out.glob("figure*.svg")) == list("15678")
    assert (out / "paper.html").read_text(encoding="utf-8").count("<img") == 5


@pytest.mark.slow
def test_fitness_is_the_papers_sorter_with_the_papers_cost(finished):
    summary = json.loads((finished / "out/runs/peak-2000x10-5min-fitness.json").read_text())
    papers = {
        "measures": ["detour", "pocket", "reward"],
        "booking": "prebooked",
        "window_s": 300,
        "rider_weight": 1,
        "vehicle_cost_s": 0,
        "rebalance": False,
        "reoptimise": False,
    }
    assert {name: summary[name] for name in papers} == papers


@pytest.mark.slow
def test_a_second_call_runs_only_what_is_missing_or_damaged(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "copy")
    paths = sorted((folder / "out" / "runs").iterdir())
    written = {path: path.stat().st_mtime_ns for path in paths}
    paths[0].unlink()
    paths[1].write_text('{"served": ')
    assert reproduce(folder) == 0
    assert [path for path in paths if path.stat().st_mtime_ns != written[path]] == paths[:2]


def test_a_result_from_other_inputs_is_not_reused(tmp_path):
    day, path = read_trips(write_day(tmp_path / "day.csv")), tmp_path / "run.json"
    case, network = Case(day, UniformFleet(vehicles=1, capacity=5), Settings()), line()

    def served(network, case):
        return run_trials(network, {path: case})[0]["served"]

    first = served(network, case)
    for other in (
        (replace(network, edge_ms=20 * network.edge_ms), case),
        (network, case._replace(trips=day.take([0]))),
        (network, case._replace(fleet=UniformFleet(vehicles=1, capacity=4))),
        (network, case._replace(settings=Settings(window_s=0))),
    ):
        assert served(*other) < first == served(network, case)


def test_a_claim_is_counted_setting_by_setting():
    keys = ("index_mean", "cpu_ms_per_request", "wait_mean_min", "delay_mean_min", "served_pct")
    results = defaultdict(lambda: dict.fromkeys(keys, 11) | {"used_vehicles": 10_000})
    first, second = plan.PAPER[:2]
    # Counted from 1, an index of 3 is a quarter of 12, and one of 3.1 is not.
    results[first, "fitness"] |= {"index_mean": 2, "wait_mean_min": 10, "served_pct": 10}
    results[second, "fitness"] |= {"index_mean": 2.1, "delay_mean_min": None, "served_pct": 9.9}
    results[first, "direction"] |= {"used_vehicles": first.vehicles - 1}
    counts = [verdict.counts["paper"] for verdict in verdicts(results)]
    assert counts == [(1, 32), (0, 32), (1, 32), (0, 31), (31, 32), (1, 1)]
