"""Whole runs in traffic. On the line, an edge takes about 60 s. Times are minutes past noon."""

import json
import random
from datetime import datetime
from unittest.mock import patch

import pytest

from tests.simulator.test_service_day import NOON, event, ride, table, van
from tests.support.deployed import demo_morning
from tests.support.disrupted import disrupted_day
from tests.support.driver import scratch_cache
from tests.support.networks import grid, line
from tests.support.runs import command, read_rows, town
from tripfit.messages.commands import Report
from tripfit_routing.maps import save_map
from tripfit_simulator import InputError, Settings, UniformFleet, check_run, simulate
from tripfit_simulator.dispatcher import Dispatcher


def play(folder, rides, vans, events=(), network=None, traffic=1.0, seed=0, **settings):
    """Simulate into `folder`, and return the summary, the trips and the check's violations."""
    network = network or line()
    folder.mkdir(exist_ok=True)
    requests, fleet, events = (
        table(folder / name, rows, network) if rows else None
        for name, rows in (("day.csv", rides), ("fleet.csv", vans), ("events.csv", events))
    )
    more = {"events": events, "traffic": traffic, "seed": seed}
    with scratch_cache(), patch("tripfit_simulator.report.write_report"):
        (run := simulate(network, requests, fleet, Settings(**settings), **more)).write(folder)
    return run.summary, read_rows(folder / "trips.csv"), check_run(network, folder)


def minutes(text):
    return (datetime.fromisoformat(text) - NOON).total_seconds() / 60


def test_the_files_hold_the_true_times_beside_what_was_told(tmp_path):
    summary, (trip,), violations = play(tmp_path, [ride("a", 0, 9)], [van("v", 0)], traffic=4)
    assert not violations
    assert minutes(trip["dropoff_estimate"]) == pytest.approx(9, abs=0.5)
    assert minutes(trip["dropoff_by"]) == 14
    late_s = 60 * (minutes(trip["dropoff_time"]) - 14)
    assert (trip["promise_kept"], summary["late_max_s"]) == ("false", pytest.approx(late_s))
    assert (summary["served_pct"], summary["served_on_time_pct"]) == (100, 0)
    assert (summary["driven_km"], summary["traffic"], summary["confirm_stops"]) == (4.5, 4, True)


def test_a_seed_gives_the_same_day_and_another_seed_another(tmp_path):
    rides, vans = [ride(f"r{k}", k, 9 - k, pickup_time=k) for k in range(5)], [van("v", 0)]
    days = [play(tmp_path / str(k), rides, vans, seed=it)[1] for k, it in enumerate((1, 1, 2))]
    assert days[0] == days[1] != days[2]


def test_settings_that_need_reports_bring_drivers(tmp_path):
    for settings in ({"on_time_pct": 90}, {"confirm_stops": True}):
        summary, *_ = play(tmp_path, [ride("a", 0, 1)], [van("v", 0)], traffic=None, **settings)
        assert summary["traffic"] == 1
    summary, (trip,), _ = play(tmp_path, [ride("a", 0, 1)], [van("v", 0)], traffic=None)
    assert not {"traffic", "late_max_s", "pickup_estimate"} & {*summary, *trip}


def test_riders_drop_out_and_a_shift_ends_at_home(tmp_path):
    rides = [
        ride("absent", 1, 5, no_show="true"),
        ride("cancels", 3, 5, pickup_time=30, booked_at=0, cancelled_at=10),
        ride("too late to cancel", 1, 9, pickup_time=40, booked_at=0, cancelled_at=43),
        ride("arrives by", 7, 4, arrive_by=90, booked_at=1),
    ]
    shift = {"shift_start": -60, "shift_end": 600, "return": 2}
    _, trips, violations = play(tmp_path, rides, [van("v", 0, **shift)], boarding_s=20)
    assert not violations
    assert [it["status"] for it in trips] == ["no_show", "cancelled", "served", "served"]
    last = read_rows(tmp_path / "stops.csv")[-1]
    assert (last["kind"], last["node"], minutes(last["time"])) == ("end", "2", 600)


def test_a_ride_over_its_limit_breaks_the_promise(tmp_path):
    rides = [ride("a", 0, 3, max_ride_s=200, window_s=3600)]
    _, (trip,), violations = play(tmp_path, rides, [van("v", 0)], traffic=3)
    assert not violations
    assert minutes(trip["dropoff_time"]) < minutes(trip["dropoff_by"])
    assert trip["promise_kept"] == "false"


def test_a_delay_holds_the_driver_up(tmp_path):
    day = [ride("a", 0, 9)], [van("v", 0)]
    _, (prompt,), _ = play(tmp_path, *day)
    summary, (held,), violations = play(tmp_path, *day, [event(2, "v", 3600)])
    assert (summary["delays"], violations) == (1, [])
    lost_min = minutes(held["dropoff_time"]) - minutes(prompt["dropoff_time"])
    assert lost_min == pytest.approx(60, abs=5)


def test_after_a_breakdown_another_driver_fetches_the_riders(tmp_path):
    vans, events = [van("v", 0), van("w", 9)], [event(3, "v"), event(4, "v", 60), event(5, "v")]
    _, (trip,), violations = play(tmp_path, [ride("a", 0, 8)], vans, events)
    assert (trip["status"], trip["vehicle_id"], violations) == ("served", "w", [])
    _, (trip,), violations = play(tmp_path, [ride("a", 0, 8)], vans[:1], events)
    assert (trip["status"], violations) == ("failed", [])


def test_the_dispatcher_hears_only_reports_and_none_in_a_month_without_riders(tmp_path):
    rides = [ride("a", 0, 2), ride("b", 2, 0, pickup_time=30 * 24 * 60)]
    with patch.object(Dispatcher, "tell", autospec=True, side_effect=Dispatcher.tell) as tell:
        summary, *_ = play(tmp_path, rides, [van("v", 0)])
    told = [call.args[1] for call in tell.call_args_list[1:]]  # The first adds the van.
    assert summary["served"] == 2
    assert {type(it) for it in told} == {Report}
    assert len(told) < 100


def test_a_run_ends_even_if_a_rider_is_never_on_any_list(tmp_path):
    with patch("tripfit_simulator.street.driver.Driver.hear"):
        _, (trip,), violations = play(tmp_path, [ride("a", 1, 2)], [van("v", 0)])
    assert (trip["status"], [it.kind for it in violations]) == ("failed", ["wrong_state"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"traffic": 0}, "traffic is 0. Give a number from 0.5 to 10"),
        ({"traffic": float("nan")}, "traffic is nan"),
        ({"traffic": 1, "noise": 0.1}, "Leave out noise"),
        ({"traffic": 1, "settings": Settings(booking="prebooked")}, "needs live booking"),
    ],
)
def test_what_does_not_go_with_traffic_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate(line(), "unread.csv", UniformFleet(vehicles=1, capacity=1), **options)


def random_day(rng, places):
    def one(k):
        at = k + rng.random()
        when = rng.choice(
            [
                {"pickup_time": at},
                {"pickup_time": at + 20, "booked_at": at},
                {"arrive_by": at + 30, "booked_at": at},
            ]
        )
        more = [{}, {}, {"no_show": "true"}, {"cancelled_at": at + 3}, {"max_ride_s": 600}]
        ends = rng.choices(places, k=2)
        return ride(f"r{k}", *ends, passengers=rng.randint(1, 3), **when, **rng.choice(more))

    shift = {"shift_start": 10, "shift_end": 60, "return": 0}
    vans = [van(f"v{k}", rng.choice(places), **(shift if k % 2 else {})) for k in range(6)]
    events = [event(rng.uniform(0, 70), f"v{k}", it) for k, it in enumerate(("", "", 300, 900))]
    return [one(k) for k in range(70)], vans, events


@pytest.mark.parametrize("seed", range(4))
def test_a_day_with_everything_passes_the_check(tmp_path, seed):
    day = random_day(random.Random(seed), range(25))
    settings = {"boarding_s": 15, "window_s": 600, "on_time_pct": 90 if seed % 2 else None}
    summary, _, violations = play(tmp_path, *day, grid(5, 5), 1.4, seed, **settings)
    assert not violations
    assert summary["served"] > 10


@pytest.mark.slow
def test_a_disrupted_morning_is_printed_reported_and_checked(tmp_path, capsys):
    save_map(town(), tmp_path / "town")
    demo_morning(tmp_path / "trips.csv", 400)
    day, events = disrupted_day(tmp_path / "trips.csv", tmp_path, vehicles=25)
    given = ["--map", tmp_path / "town", "--requests", day, "--events", events, "--boarding", 20]
    given += ["--vehicles", 25, "--capacity", 4, "--traffic", 1.2, "--out", tmp_path / "out"]
    assert command("simulate", *given) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert f"kept: {summary['promises_kept_pct']:.1f}%" in capsys.readouterr().out
    assert "Promised against actual" in (tmp_path / "out" / "report.html").read_text()
    assert command("check", "--map", tmp_path / "town", tmp_path / "out") == 0
