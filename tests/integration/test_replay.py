"""Manhattan's evening peak, through Kafka and Postgres."""

import gzip
import json
from itertools import islice

import pytest

from tripfit_simulator import UniformFleet, check_run, read_trips, simulate

FLEET = UniformFleet(vehicles=500, capacity=4, depot=(40.7579634, -73.9855335))


@pytest.fixture
def manhattan(data_dir):
    return data_dir / "manhattan/network"


@pytest.fixture
def peak(data_dir):
    return next((data_dir / "manhattan/trips").glob("peak.*"))


@pytest.fixture
def system(deploy, manhattan):
    return deploy(
        TRIPFIT_MAP=str(manhattan),
        TRIPFIT_VEHICLES=str(FLEET.vehicles),
        TRIPFIT_CAPACITY=str(FLEET.capacity),
        TRIPFIT_DEPOT="{},{}".format(*FLEET.depot),
    )


def test_at_full_speed_each_request_gets_one_decision_and_as_many_are_served(
    system, manhattan, peak, tmp_path
):
    system.replay(peak, "--out", tmp_path)
    decided = [decision["request_id"] for decision in system.consume("assignments")]
    assert sorted(decided) == sorted(read_trips(peak).request_id)
    assert check_run(manhattan, tmp_path) == []
    served_pct = json.loads((tmp_path / "summary.json").read_text())["served_pct"]
    assert served_pct == pytest.approx(
        simulate(manhattan, peak, FLEET).summary["served_pct"], abs=1
    )


def test_one_at_a_time_the_run_is_the_simulations(system, manhattan, peak, tmp_path):
    with gzip.open(peak, "rt") as rows:
        (first := tmp_path / "first.csv").write_text("".join(islice(rows, 2001)))
    system.replay(first, "--in-flight", 1, "--out", tmp_path / "replayed")
    simulate(manhattan, first, FLEET).write(tmp_path / "simulated")
    for name in ("trips.csv", "stops.csv"):
        replayed, simulated = (
            (tmp_path / it / name).read_text() for it in ("replayed", "simulated")
        )
        assert replayed.splitlines() == simulated.splitlines()
