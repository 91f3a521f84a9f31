"""Hours and costs worked out by hand, and the check of them. An edge is 500 m and a minute."""

import json
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from tests.simulator.test_service_day import ride, table, van
from tests.support.driver import PLAIN, scratch_cache
from tests.support.networks import grid, line
from tripfit_simulator import Settings, check_run, simulate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def play(tmp_path):
    def play(rides, vans, events=(), network=None, **more):
        network = network or line()
        paths = [
            table(tmp_path / f"{name}.csv", rows, network) if rows else None
            for name, rows in (("day", rides), ("fleet", vans), ("events", events))
        ]
        with scratch_cache(), patch("tripfit_simulator.report.write_report"):
            run = simulate(network, *paths[:2], Settings(**PLAIN), events=paths[2], **more)
            run.write(tmp_path / "out")
        assert check_run(network, tmp_path / "out") == []
        return run.summary

    return play


@pytest.fixture
def priced(play):
    # The van goes 0 > 2 > 1 > 9 in 11 minutes, with the two of `a` on board throughout.
    rides = [ride("a", 0, 9, passengers=2), ride("b", 1, 9, pickup_time=2)]
    return play(rides, [van("v", 0), van("idle", 9)], cost_per_hour=30, cost_per_km=0.4)


def test_the_cost_of_a_tiny_run(priced):
    by_hand = {
        "vehicle_hours": 2 * 11 / 60,
        "riders": 3,
        "riders_per_vehicle_hour": 3 / (22 / 60),
        "passenger_km": 2 * 5.5 + 4,
        "drive_alone_km": 4.5 + 4,
        "distance_ratio": 5.5 / 8.5,
        "cost": 11 + 2.2,
        "cost_per_trip": 13.2 / 2,
    }
    assert {name: priced[name] for name in by_hand} == pytest.approx(by_hand, abs=0.002)


def test_the_check_finds_each_figure_that_is_wrong_and_needs_none(priced, tmp_path):
    path = tmp_path / "out" / "summary.json"
    names = ["vehicle_hours", "riders", "riders_per_vehicle_hour", "passenger_km"]
    names += ["drive_alone_km", "distance_ratio", "cost", "cost_per_trip"]
    for name in (*names, "driven_km"):
        for factor in (0.98, 1.02):
            path.write_text(json.dumps(priced | {name: factor * priced[name]}))
            assert name in [it.message.split()[0] for it in check_run(line(), path.parent)]
    path.write_text(json.dumps({name: it for name, it in priced.items() if name not in names}))
    assert check_run(line(), path.parent) == []


@pytest.mark.parametrize("longer", [1, 2])
def test_the_check_allows_either_of_two_routes_that_are_equally_quick(play, longer):
    square = grid(2, 2)
    square = replace(square, edge_m=np.where(square.edge_to == longer, 900.0, 500.0))
    assert play([ride("a", 0, 3)], [van("v", 0)], network=square)["driven_km"] in (1, 1.4)


def test_one_price_is_enough_and_with_none_there_is_no_cost(play):
    assert play([ride("a", 0, 2)], [van("v", 0)], cost_per_km=3)["cost_per_trip"] == 3
    assert "cost_per_trip" not in play([ride("a", 0, 2)], [van("v", 0)])


def test_a_shift_costs_though_nobody_is_served(play):
    summary = play([ride("a", 9, 8)], [van("v", 0, shift_start=0, shift_end=90)], cost_per_hour=10)
    assert (summary["cost"], summary["cost_per_trip"], summary["distance_ratio"]) == (
        15,
        None,
        None,
    )


@pytest.mark.parametrize(("back_at", "minutes"), [(246, 252), (247, 12), (24 * 60, 12)])
def test_the_service_is_closed_in_a_lull_of_over_four_hours(play, back_at, minutes):
    summary = play([ride("a", 0, 6), ride("b", 6, 0, pickup_time=back_at)], [van("v", 0)])
    assert summary["vehicle_hours"] == pytest.approx(minutes / 60)


@pytest.mark.parametrize(
    ("shift", "events", "minutes"),
    [
        ({"shift_start": -60, "shift_end": 600}, [], 660),
        ({"shift_start": -30}, [], 36),
        ({"shift_end": 30}, [], 30),
        ({"shift_start": 0, "shift_end": 10}, [{"kind": "delay", "delay_s": 540}], 15),  # Overtime.
        ({"shift_start": 0, "shift_end": 60}, [{"kind": "breakdown"}], 60),
    ],
)
def test_a_shift_is_paid_for_in_full(play, shift, events, minutes):
    events = [{"time": 1, "vehicle_id": "v"} | it for it in events]
    summary = play([ride("a", 0, 6)], [van("v", 0, **shift)], events)
    assert summary["vehicle_hours"] == pytest.approx(minutes / 60)


def test_a_roster_is_paid_for_by_its_shifts_without_their_breaks(play):
    rest = {
        "break_from": "2030-01-01T12:30",
        "break_until": "2030-01-01T13:30",
        "break_minutes": 30,
    }
    vans = [
        van("v", 0, shift_start=-60, shift_end=120, **rest),
        van("v", 0, shift_start=240, shift_end=300),
        van("v", 0, shift_start=1440, shift_end=1500),  # After the run.
    ]
    summary = play([ride("a", 0, 2), ride("b", 0, 2, pickup_time=250)], vans)
    assert summary["vehicle_hours"] == 3 - 0.5 + 1
