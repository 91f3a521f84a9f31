"""Days with riders who drop out, delays and breakdowns, through Kafka and Postgres."""

import json

import pytest

from tests.integration.test_replay import FLEET, manhattan, peak  # noqa: F401 - fixtures
from tests.support.deployed import demo_morning
from tests.support.disrupted import assert_all_accounted_for, disrupted_day
from tests.support.runs import read_rows, write_rows
from tripfit_cli.options.maps import map_path
from tripfit_simulator import Settings, check_run, simulate


@pytest.fixture
def fleet(tmp_path):
    rows = [{"vehicle_id": f"v{k}", "capacity": 2 + k % 4} for k in range(20)]
    return write_rows(tmp_path / "fleet.csv", rows)


@pytest.fixture
def morning(deploy, fleet, tmp_path):
    """Replay a small day to a listed fleet, and return its files."""
    system = deploy(TRIPFIT_MAP="demo", TRIPFIT_FLEET=str(fleet), TRIPFIT_BOARDING="30")
    requests, events = disrupted_day(demo_morning(tmp_path / "plain.csv", 250), tmp_path, 20)

    def replay(*, by_http=False, in_flight=1000):
        how = ("--in-flight", in_flight, *(("--url", system.parts["api"].url) if by_http else ()))
        system.replay(requests, "--events", events, "--noise", 0.2, "--out", tmp_path, *how)
        return requests, events

    return replay


def assert_sound(map_source, folder, requests):
    summary = json.loads((folder / "summary.json").read_text())
    assert_all_accounted_for(summary, folder, len(read_rows(requests)))
    assert check_run(map_source, folder) == []
    return summary


def test_one_at_a_time_the_day_is_the_simulations(morning, fleet, tmp_path):
    requests, events = morning(in_flight=1)
    settings, simulated = Settings(boarding_s=30), tmp_path / "simulated"
    simulate(map_path("demo"), requests, fleet, settings, events=events, noise=0.2).write(simulated)
    for name in ("trips.csv", "stops.csv", "vehicles.csv", "trouble.csv"):
        assert read_rows(tmp_path / name) == read_rows(simulated / name)


def test_a_day_can_be_sent_through_http(morning, tmp_path):
    requests, _ = morning(by_http=True)
    assert_sound(map_path("demo"), tmp_path, requests)


def test_a_disrupted_peak_leaves_every_request_in_one_state(deploy, manhattan, peak, tmp_path):  # noqa: F811
    system = deploy(
        TRIPFIT_MAP=str(manhattan),
        TRIPFIT_VEHICLES=str(FLEET.vehicles),
        TRIPFIT_CAPACITY=str(FLEET.capacity),
        TRIPFIT_DEPOT="{},{}".format(*FLEET.depot),
        TRIPFIT_BOARDING="30",
    )
    requests, events = disrupted_day(peak, tmp_path, FLEET.vehicles)
    system.replay(requests, "--events", events, "--noise", 0.1, "--out", tmp_path)
    replayed = assert_sound(manhattan, tmp_path, requests)
    run = simulate(manhattan, requests, FLEET, Settings(boarding_s=30), events=events, noise=0.1)
    for name in ("served_pct", "promises_kept_pct"):
        assert replayed[name] == pytest.approx(run.summary[name], abs=2)
