"""Whole runs with walks, from the command line."""

import json
import random

import pytest

from tests.support.driver import Ride
from tests.support.networks import short_blocks, write_stops
from tests.support.runs import command, read_rows, write_rides, write_rows
from tripfit_routing.maps import save_map

TOWN = short_blocks(8, 8)


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(TOWN, "town")
    write_stops(tmp_path / "named.csv", TOWN, {it: f"=Stop {it}" for it in range(0, 64, 3)})
    rng = random.Random(0)
    rides = [Ride(f"r{k}", rng.randrange(64), rng.randrange(64), 40 * k) for k in range(60)]
    rows = read_rows(write_rides(tmp_path / "trips.csv", TOWN, rides))
    for row in rows:
        row |= {"walk_s": rng.choice(["", "", 0, 90]), "stops_only": rng.choice(["", "no", "yes"])}
    write_rows(tmp_path / "trips.csv", rows)

    def run(*options, requests="trips.csv"):
        fleet = "--vehicles", 6, "--capacity", 4, "--window", 600
        assert (
            command(
                "simulate",
                "--map",
                "town",
                "--requests",
                requests,
                *fleet,
                *options,
                "--out",
                "run",
            )
            == 0
        )
        assert command("check", "--map", "town", "run") == 0
        return json.loads((tmp_path / "run/summary.json").read_text()), read_rows(
            tmp_path / "run/trips.csv"
        )

    return run


@pytest.mark.parametrize(
    "more",
    [
        (),
        pytest.param(
            ("--stops-on-request", "--traffic", 1, "--on-time", 90), marks=pytest.mark.slow
        ),
        ("--booking", "prebooked"),
    ],
)
def test_a_run_by_stops_passes_the_check_and_tells_of_its_walks(simulate, tmp_path, more):
    summary, trips = simulate("--walk", 200, "--stops", "named.csv", *more)
    served = [it for it in trips if it["status"] == "served"]
    assert len(served) > 30
    walks_s = [int(it["pickup_walk_s"] or 0) + int(it["dropoff_walk_s"] or 0) for it in served]
    assert summary["walk_mean_s"] == pytest.approx(sum(walks_s) / len(served), abs=0.001)
    assert all("Stop" in it["pickup_stop_name"] for it in served if it["stops_only"])
    asked = {it["request_id"]: it["pickup_lat"] for it in read_rows(tmp_path / "trips.csv")}
    assert all(float(it["pickup_lat"]) == float(asked[it["request_id"]]) for it in trips)
    assert "<h2>Walking</h2>" in (tmp_path / "run/report.html").read_text()


def test_options_and_columns_that_would_do_nothing_are_named(simulate, capsys):
    simulate()
    assert "walk_s is not used" in capsys.readouterr().err
    simulate("--stops", "named.csv")
    assert "Try --walk 300" in capsys.readouterr().err
