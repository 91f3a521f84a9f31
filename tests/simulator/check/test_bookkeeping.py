import pytest

START, PICKUP, DROPOFF = (0, "start", 1), (60, "pickup a", 1), (60, "dropoff a", 1)


@pytest.mark.parametrize(
    ("stops", "kinds"),
    [
        ([START, PICKUP, DROPOFF], []),
        ([PICKUP, DROPOFF], ["missing_stop"]),
        ([START, DROPOFF], ["missing_stop"]),
        ([START, PICKUP], ["missing_stop"]),
        ([START], ["missing_stop", "missing_stop"]),
        ([START, START, PICKUP, DROPOFF], ["duplicate_stop"]),
        ([START, PICKUP, PICKUP, DROPOFF], ["duplicate_stop"]),
        ([START, PICKUP, DROPOFF, DROPOFF], ["duplicate_stop"]),
        ([START, DROPOFF, PICKUP], ["misordered_stop"]),
        ([PICKUP, (60, "start", 1), DROPOFF], ["misordered_stop"]),
        ([START, PICKUP, DROPOFF, (60, "pickup nobody", 1)], ["stray_stop"]),
        ([START, PICKUP, DROPOFF, (60, "dropoff refused", 1)], ["stray_stop"]),
        ([START, PICKUP, (60.001, "dropoff a", 1)], ["files_disagree"]),
        ([START, (59.999, "pickup a", 1), DROPOFF], ["files_disagree"]),
        ([START, PICKUP, DROPOFF, (59.999, "turn", 1)], ["impossible_leg"]),
    ],
)
def test_the_stops_tell_the_story_of_the_trips(run, stops, kinds):
    run.served("a", (1, 1), (60, 60))
    run.rejected("refused")
    run.drive(*stops)
    assert run.kinds() == kinds


def test_a_rider_leaves_the_vehicle_they_boarded(run):
    run.served("a", (1, 1), (60, 60))
    run.drive(START, DROPOFF, vehicle="w")
    run.drive(START, PICKUP)
    assert [(v.kind, v.vehicle_id) for v in run.write().check()] == [("wrong_vehicle", "w")]


def test_the_rows_of_vehicles_may_be_interleaved(run):
    run.served("a", (1, 1), (60, 60))
    run.drive(START)
    run.drive((0, "start", 4), vehicle="w")
    run.drive(PICKUP, DROPOFF)
    assert run.kinds() == []


def test_a_served_request_has_its_times(run):
    run.served("a", (1, 1), (60, None))
    run.drive(START, PICKUP, DROPOFF)
    assert run.kinds() == ["files_disagree"]


@pytest.mark.parametrize(
    ("name", "cells", "kinds"),
    [
        ("b", {"asked": None}, []),
        ("a", {}, ["duplicate_request"]),
        ("b", {"reason": " "}, ["missing_reason"]),
        ("b", {"vehicle": "v"}, ["files_disagree"]),
    ],
)
def test_a_rejection_has_its_own_id_a_reason_and_no_ride(run, name, cells, kinds):
    run.one_ride()
    run.rejected(name, **cells)
    assert run.kinds() == kinds


FIGURES = {
    "vehicles": 2,
    "used_vehicles": 1,
    "requests": 3,
    "served": 1,
    "served_pct": 33.33,
    "wait_mean_s": 70.12,
    "delay_mean_s": 9.88,  # 200 - 70.123 - 120
}


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("error", [0, 0.01, -0.01, None])
def test_the_summary_follows_from_the_rows(run, name, error):
    run.one_ride(pickup=70.123, dropoff=200)
    run.drive(START, vehicle="idle")
    run.rejected("b")
    run.rejected("c")
    run.summary |= FIGURES | {name: None if error is None else FIGURES[name] + error}
    found = [(v.kind, v.message.split()[0]) for v in run.write().check()]
    assert found == ([] if error == 0 else [("wrong_summary", name)])


@pytest.mark.parametrize(("mean", "kinds"), [(None, []), (0, ["wrong_summary"] * 2)])
def test_an_empty_run_has_no_means(run, mean, kinds):
    run.summary |= {"requests": 0, "served": 0, "wait_mean_s": mean, "delay_mean_s": mean}
    assert run.kinds() == kinds
