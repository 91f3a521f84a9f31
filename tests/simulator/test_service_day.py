"""A service day from input files. On the line, an edge takes 60 s. Times are minutes past noon."""

import json
import random
from datetime import datetime, timedelta
from operator import itemgetter
from unittest.mock import patch

import pytest

from tests.support.coverage import around
from tests.support.deployed import demo_morning
from tests.support.disrupted import assert_all_accounted_for, disrupted_day
from tests.support.driver import PLAIN, place, scratch_cache
from tests.support.networks import line
from tests.support.runs import command, read_rows, town, write_rows
from tripfit_simulator import InputError, Settings, UniformFleet, check_run, simulate

NOON = datetime(2030, 1, 1, 12)
_TIMES = (
    "pickup_time",
    "booked_at",
    "arrive_by",
    "cancelled_at",
    "time",
    "shift_start",
    "shift_end",
)


def table(path, rows, network):
    """Write rows in which a place is a node, and a time is minutes."""

    def cells(name, value):
        if name in ("pickup", "dropoff", "start", "return"):
            return dict(zip((f"{name}_lat", f"{name}_lon"), place(network, value), strict=True))
        return {name: (NOON + timedelta(minutes=value)).isoformat() if name in _TIMES else value}

    rows = [{k: v for it in row.items() for k, v in cells(*it).items()} for row in rows]
    blank = {name: "" for row in rows for name in row}
    return write_rows(path, [blank | row for row in rows])


def ride(name, pickup, dropoff, **more):
    when = {} if "arrive_by" in more else {"pickup_time": 0}
    return {"request_id": name, "pickup": pickup, "dropoff": dropoff} | when | more


def van(name, start, **more):
    return {"vehicle_id": name, "capacity": 4, "start": start} | more


def event(minute, vehicle, delay_s=""):
    kind = "delay" if delay_s else "breakdown"
    return {"time": minute, "vehicle_id": vehicle, "kind": kind, "delay_s": delay_s}


class Day:
    def __init__(self, folder):
        self.folder, self.out, self.network = folder, folder / "out", line()

    def run(self, rides, vans, events=(), noise=0, seed=0, **settings):
        """Simulate, and require the check to pass."""
        requests, fleet, events = (
            table(self.folder / name, rows, self.network) if rows else None
            for name, rows in (("day.csv", rides), ("fleet.csv", vans), ("events.csv", events))
        )
        chosen, more = (
            Settings(**PLAIN | settings),
            {"events": events, "noise": noise, "seed": seed},
        )
        with scratch_cache(), patch("tripfit_simulator.report.write_report"):
            (run := simulate(self.network, requests, fleet, chosen, **more)).write(self.out)
        assert check_run(self.network, self.out) == []
        return run.summary

    def trips(self, *columns):
        return list(map(itemgetter(*columns), read_rows(self.out / "trips.csv")))

    def stops(self, vehicle):
        rows = [it for it in read_rows(self.out / "stops.csv") if it["vehicle_id"] == vehicle]
        return [f"{it['time'][14:19]} {it['kind']} {it['request_id']}".strip() for it in rows[1:]]

    def kinds_after(self, name, old, new):
        """Return the kinds of violation once a file is tampered with."""
        text = (self.out / name).read_text()
        assert old in text
        (self.out / name).write_text(text.replace(old, new))
        kinds = {violation.kind for violation in check_run(self.network, self.out)}
        (self.out / name).write_text(text)
        return kinds


@pytest.fixture
def day(tmp_path):
    return Day(tmp_path)


@pytest.mark.parametrize(("minute", "status"), [(1.5, "cancelled"), (3, "served")])
def test_a_rider_can_cancel_until_the_pickup(day, minute, status):
    day.run([ride("a", 3, 5, cancelled_at=minute)], [van("x", 0)])
    assert day.trips("status") == [status]


def test_a_no_show_is_reported_at_the_pickup_time_as_last_planned(day):
    # `a` is planned for 03:00, until `b` takes 30 s to board on the way.
    rides = [ride("a", 3, 9, no_show="yes"), ride("b", 1, 4, pickup_time=0.5)]
    summary = day.run(rides, [van("x", 0)], boarding_s=30)
    assert day.stops("x")[1:] == ["01:00 pickup b", "03:30 no_show a", "05:00 dropoff b"]
    assert day.trips("status", "promise_kept") == [("no_show", ""), ("served", "true")]
    assert itemgetter("served_pct", "accepted_pct", "shared_pct")(summary) == (50, 100, 0)


def test_a_file_may_have_arrive_by_and_no_pickup_time(day):
    # 20 minutes, less 3 of driving and a window of 2.
    day.run([ride("a", 1, 4, arrive_by=20, booked_at=0, window_s=120)], [van("x", 0)])
    times = day.trips("requested_time", "pickup_time", "pickup_by", "dropoff_by")[0]
    assert [time[14:19] for time in times] == ["15:00", "15:00", "17:00", "20:00"]
    assert "late_dropoff" in day.kinds_after("trips.csv", "20:00.000,120", "17:00.000,120")


def test_an_arrive_by_is_wished_for_no_earlier_than_it_is_booked(day):
    # Working back gives 13 minutes before it is booked. The last pick-up would be at 17:00.
    terms = {"arrive_by": 20, "booked_at": 0, "dropoff_window_s": 1800}
    summary = day.run([ride("a", 6, 9, **terms)], [van("x", 0)])
    times = day.trips("requested_time", "pickup_time", "pickup_by", "dropoff_by")[0]
    assert [time[11:16] for time in times] == ["12:00", "12:06", "12:11", "12:20"]
    assert summary["wait_mean_s"] == 360
    assert day.kinds_after("trips.csv", "12:11:00", "12:17:00") == set()
    assert day.kinds_after("trips.csv", "12:11:00", "12:17:01") == {"wrong_promise"}
    assert "late_pickup" in day.kinds_after("trips.csv", "12:11:00", "12:05:59")


@pytest.mark.parametrize(
    ("minute", "delay_s", "kept"), [(1, 600, "true"), (3, 60, "true"), (3, 61, "false")]
)
def test_a_ride_limit_counts_from_the_pickup_as_it_happened(day, minute, delay_s, kept):
    # The pick-up is planned for 02:00, and the drive takes 180 s.
    rides = [ride("a", 2, 5, window_s=1800, max_ride_s=240)]
    day.run(rides, [van("x", 0)], [event(minute, "x", delay_s)], boarding_s=30)
    assert day.trips("promise_kept") == [kept]
    other = {"true": "false", "false": "true"}[kept]
    assert "wrong_promise" in day.kinds_after("trips.csv", f",{kept}", f",{other}")


def test_a_request_has_its_own_window_and_ride_limit(day):
    rides = [
        ride("a", 2, 4, window_s=119),
        ride("b", 2, 4, max_ride_s=119),
        ride("c", 7, 9, window_s=421, max_ride_s=123),
    ]
    day.run(rides, [van("x", 0)])
    assert day.trips("status") == ["rejected", "rejected", "served"]
    assert "late_pickup" in day.kinds_after("trips.csv", ",421,", ",419,")
    assert day.kinds_after("trips.csv", ",123\n", ",119\n") == {"long_ride", "wrong_promise"}


def test_each_vehicle_has_its_size_shift_and_return(day):
    vans = [van("small", 1, capacity=1), van("x", 0, shift_start=1, shift_end=10, **{"return": 2})]
    summary = day.run([ride("a", 1, 3, passengers=2), ride("b", 3, 9, passengers=2)], vans)
    assert day.stops("x") == ["02:00 pickup a", "04:00 dropoff a", "10:00 end"]
    assert (day.trips("status"), summary["capacity_util_pct"]) == (["served", "rejected"], 50)
    assert day.kinds_after("vehicles.csv", "x,4", "x,1") == {"overload"}
    assert day.kinds_after("vehicles.csv", "12:01:00", "12:01:01") >= {"off_shift"}
    assert day.kinds_after("vehicles.csv", "12:10:00", "12:09:59") == {"off_shift"}
    assert day.kinds_after("stops.csv", ",end,", ",turn,") == {"missing_stop"}


def test_a_delay_excuses_as_much_lateness_as_it_lasts(day):
    # Due at 03:00 and promised for 04:00, `a` arrives at 05:30.
    summary = day.run([ride("a", 0, 3)], [van("x", 0)], [event(1, "x", 150)], window_s=60)
    assert day.stops("x") == ["00:00 pickup a", "05:30 dropoff a"]
    assert itemgetter("promises", "promises_kept", "delays")(summary) == (1, 0, 1)
    assert day.kinds_after("trouble.csv", "150", "90") == set()
    assert day.kinds_after("trouble.csv", "150", "89") == {"late_dropoff"}
    assert day.kinds_after("trouble.csv", ",x,", ",y,") == {"late_dropoff"}
    assert "wrong_promise" in day.kinds_after("trips.csv", ",false", ",true")


def test_after_a_breakdown_riders_are_fetched_or_served_late(day):
    rides = [ride("a", 0, 5), ride("b", 4, 5, window_s=240)]
    summary = day.run(rides, [van("x", 0), van("y", 9)], [event(2, "x")], window_s=60)
    assert day.stops("x") == ["00:00 pickup a", "02:00 breakdown", "02:00 stranded a"]
    assert "09:00 pickup a" in day.stops("y")
    told = day.trips("status", "vehicle_id", "promise_kept", "broken_vehicle_id")
    assert told == [("served", "y", "false", ""), ("served", "y", "false", "x")]
    assert (day.trips("pickup_time")[0][14:19], summary["used_vehicles"]) == ("00:00", 2)
    assert day.kinds_after("trips.csv", "240,x", "240,") == {"late_pickup", "late_dropoff"}
    assert "duplicate_stop" in day.kinds_after("stops.csv", "stranded,a", "turn,")
    assert "files_disagree" in day.kinds_after("trouble.csv", "breakdown", "delay")


def test_with_no_other_vehicle_a_ride_fails(day):
    summary = day.run([ride("a", 0, 5), ride("b", 4, 5)], [van("x", 0)], [event(2, "x")])
    assert day.trips("status", "promise_kept") == [("failed", "false")] * 2
    assert summary["promises_kept_pct"] == 0
    assert day.kinds_after("trips.csv", "false,x", "false,") == {"wrong_state"}


def test_noise_lengthens_driving_by_its_share(day):
    # 400 drives of 9 minutes meet about 900 hold-ups, so their sum is good to about 6%.
    rides = [ride(k, 9 * (k % 2), 9 - 9 * (k % 2), pickup_time=40 * k) for k in range(400)]
    summary = day.run(rides, [van("x", 0)], noise=0.25)
    assert summary["delay_mean_s"] / 540 == pytest.approx(0.25, rel=0.2)


def random_day(rng):
    nodes = range(len(town().lat))

    def some(**choices):
        return {name: value for name, (share, value) in choices.items() if rng.random() < share}

    def request(k):
        known = k / 4
        when = rng.choice(
            [{"pickup_time": known}] * 3 + [{"pickup_time": known + 15}, {"arrive_by": known + 40}]
        )
        more = some(
            cancelled_at=(0.15, known + rng.uniform(0, 20)),
            no_show=(0.1, 1),
            window_s=(0.3, rng.choice([60, 900])),
            dropoff_window_s=(0.2, 600),
            max_ride_s=(0.2, 600),
            wheelchairs=(0.1, 1),
        )
        return ride(k, rng.choice(nodes), rng.choice(nodes), booked_at=known, **when, **more)

    def vehicle(k):
        more = some(shift_start=(0.3, rng.uniform(-9, 20)), wheelchair_places=(0.5, 1))
        if rng.random() < 0.5:
            more |= {"shift_end": rng.uniform(40, 90)} | some(
                **{"return": (0.7, rng.choice(nodes))}
            )
        return van(k, rng.choice(nodes), capacity=rng.randint(1, 6), **more)

    events = [event(rng.uniform(-1, 60), k, rng.choice(["", 400])) for k in range(14)]
    return list(map(request, range(240))), list(map(vehicle, range(25))), events


@pytest.mark.parametrize("seed", range(8))
def test_any_day_passes_the_check_and_its_first_half_ignores_the_second(day, seed):
    day.network, (rides, vans, events) = town(), random_day(random.Random(seed))
    how = {"noise": 0.2, "seed": seed, "boarding_s": 20 * (seed % 2)}
    how |= {"rebalance": seed > 1, "reoptimise": seed > 1}

    def first_half(rides):
        day.run(rides, vans, events, **how)
        stops = [it for it in read_rows(day.out / "stops.csv") if it["time"][11:16] < "12:30"]
        return stops, day.trips("reason", "pickup_by", "dropoff_by")[:120]

    assert first_half(rides) == first_half(rides[:120])


def test_a_listed_fleet_can_be_prebooked(day):
    day.network, (rides, vans, _) = town(), random_day(random.Random(0))
    late = {"cancelled_at", "no_show", "arrive_by"}
    assert day.run([it for it in rides if not late & it.keys()], vans, booking="prebooked")[
        "served"
    ]


@pytest.mark.parametrize(
    ("more", "given"),
    [
        ({"no_show": 1}, {}),
        ({"cancelled_at": 1}, {}),
        ({}, {"noise": 0.1}),
        ({}, {"events": [event(1, "x")]}),
    ],
)
def test_trouble_needs_live_booking(day, more, given):
    with pytest.raises(InputError, match="needs live booking"):
        day.run([ride("a", 0, 1, **more)], [van("x", 0)], booking="prebooked", **given)


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"arrive_by": 9}, "arrive_by without booked_at"),
        ({"arrive_by": 9, "pickup_time": 0}, "both pickup_time and arrive_by"),
        ({"cancelled_at": -1}, "cancelled before it was booked"),
        ({"window_s": -1}, "duration out of range"),
        ({"no_show": "maybe"}, "neither true nor false"),
    ],
)
def test_a_row_with_impossible_terms_is_unusable(day, more, reason):
    summary = day.run([ride("a", 0, 1), ride("b", 0, 1, **more)], [van("x", 0)])
    assert summary["unusable_by_reason"] == {reason: 1}


@pytest.mark.parametrize(
    ("second", "events", "words"),
    [
        (van("x", 0), [], "fleet.csv, line 3: vehicle_id is 'x', which repeats the id on line 2"),
        (van("a/b", 0), [], "line 3: vehicle_id is 'a/b'"),
        (van("Total", 0), [], "'Total', which looks like a sum"),
        (van("y", 0, capacity=0), [], "line 3: capacity is '0'"),
        (van("y", 0, return_lat=50, shift_end=9), [], "line 3: return_lon is blank"),
        (van("y", 0, **{"return": 1}), [], "line 3: shift_end is blank"),
        (van("y", 0, shift_start=2, shift_end=1), [], "not after shift_start"),
        (van("y", (10, 50)), [], "fleet.csv, vehicle 'y': start is 10.0,50.0, too far"),
        (van("y", 0), [event(1, "z")], "events.csv, line 2: vehicle_id is 'z'"),
        (van("y", 0), [event(1, "x") | {"kind": "delay"}], "line 2: delay_s is blank"),
        (van("y", 0), [event(1, "x") | {"kind": "fire"}], "Write delay or breakdown"),
    ],
)
def test_a_bad_fleet_or_event_is_named(day, second, events, words):
    with pytest.raises(InputError, match=words):
        day.run([ride("a", 0, 1)], [van("x", 0), second], events)


def test_a_fleets_times_have_a_zone_only_if_the_trips_do(day):
    (fleet := day.folder / "fleet.csv").write_text("id,seats,shift_end\nx,4,2030-01-01T13:00Z\n")
    with pytest.raises(InputError, match=r"line 2: shift_end .* has a zone, but the times of"):
        simulate(line(), table(day.folder / "day.csv", [ride("a", 0, 1)], line()), fleet)


def test_a_fleet_is_listed_or_uniform(capsys):
    given = ("--map", "demo", "--requests", "day.csv", "--fleet", "fleet.csv", "--capacity", 4)
    assert command("simulate", *given) == 2
    assert "Give --fleet or --capacity, not both" in capsys.readouterr().err


def test_a_trip_that_leaves_the_service_area_is_rejected(tmp_path):
    requests = table(tmp_path / "day.csv", [ride("a", 2, 3), ride("b", 2, 4)], line())
    fleet, settings = UniformFleet(vehicles=1, capacity=4), Settings(**PLAIN)
    with scratch_cache():
        run = simulate(line(), requests, fleet, settings, service_area=around((0, 3)))
    assert run.summary["served"] == 1
    assert run.summary["rejected_by_reason"] == {"outside_service_area": 1}


def test_a_disrupted_morning_leaves_every_request_in_one_state(tmp_path, capsys):
    with scratch_cache():
        requests, events = disrupted_day(demo_morning(tmp_path / "plain.csv", 1000), tmp_path, 40)
    given = ("--map", "demo", "--requests", requests, "--vehicles", 40, "--capacity", 4)
    more = ("--boarding", 30, "--noise", 0.1, "--events", events, "--out", tmp_path)
    assert command("simulate", *given, *more) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert_all_accounted_for(summary, tmp_path, 1000)
    assert f"{summary['promises_kept']} of {summary['promises']} kept" in capsys.readouterr().out
    assert command("check", "--map", "demo", tmp_path) == 0


def test_so_does_manhattans_peak(data_dir, tmp_path):
    network, peak = data_dir / "manhattan/network", next(data_dir.glob("manhattan/trips/peak.*"))
    requests, events = disrupted_day(peak, tmp_path, 500)
    fleet = UniformFleet(vehicles=500, capacity=4, depot=(40.7579634, -73.9855335))
    run = simulate(network, requests, fleet, Settings(boarding_s=30), events=events, noise=0.1)
    run.write(tmp_path)
    assert_all_accounted_for(run.summary, tmp_path, len(read_rows(requests)))
    assert check_run(network, tmp_path) == []


def test_a_rider_handed_on_late_names_the_vehicle_that_was_delayed(day):
    # The near van is held for an hour. The far one needs 7 minutes, and the window is 5.
    day.run([ride("a", 2, 3)], [van("near", 0), van("far", 9)], [event(0.5, "near", 3600)])
    assert day.trips("vehicle_id", "promise_kept", "delayed_vehicle_ids") == [
        ("far", "false", "near")
    ]
    assert day.kinds_after("trips.csv", ",near", ",") == {"late_pickup", "late_dropoff"}
