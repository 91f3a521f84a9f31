"""Reports, corrections, silence and what is learned, through the API."""

import pytest

from tests.support.live import at, on_a_line, point, ride, serving
from tripfit_simulator.calibration.records import RecordOptions, read_records


@pytest.fixture
def api(tmp_path):
    plan = on_a_line(vehicles=2, confirm_stops=True, on_time_pct=90, window_s=900)
    with serving(tmp_path, plan) as api:
        assert api.book(ride("x"))["vehicle_id"] == "v0"
        yield api


def tap(kind, at_s, name="x"):
    return {"kind": kind, "request_id": name, "time": at(at_s)}


def fix(node, at_s, **more):
    return {"kind": "position", "position": point(node), "time": at(at_s), **more}


def report(caller, body, vehicle="v0"):
    return caller.post(f"/v1/vehicles/{vehicle}/reports", json=body)


def test_a_batch_is_taken_in_order_of_time_and_each_report_has_its_outcome(api):
    batch = [tap("alighted", 300), tap("boarded", 90, "other"), fix(1, 70), tap("boarded", 90)]
    with api.acting_as("driver", "v0") as driver:
        answer = report(driver, [*batch, tap("boarded", 90)]).json()
    outcomes = [(it["status"], "unchanged" in it) for it in answer["outcomes"]]
    assert outcomes == [("done", False), ("refused", False), *[("done", False)] * 2, ("done", True)]
    record = api.read("/v1/requests/x")
    assert (record["pickup_time"], record["dropoff_time"], answer["stops"]) == (at(90), at(300), [])
    assert [(it["kind"], it["by"]) for it in record["history"]] == [
        ("boarded", "driver v0"),
        ("alighted", "driver v0"),
    ]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ([tap("boarded", 90), {"kind": "flew"}], "Item 2 of the list: kind"),
        ([tap("boarded", 90), {"kind": "undo"}], "has no request_id"),
        (fix(1, 70, heading=400), "heading is 400"),
    ],
)
def test_a_malformed_report_refuses_its_whole_batch(api, body, words):
    answer = report(api, body)
    assert (answer.status_code, words in answer.json()["detail"]) == (422, True)
    assert api.read("/v1/requests/x")["state"] == "scheduled"


def test_a_repeat_says_that_it_changed_nothing_and_nobody_speaks_for_another(api):
    first, again = (report(api, tap("boarded", 90) | {"by": "somebody"}).json() for _ in range(2))
    assert ("unchanged" in first, "heard before" in again["unchanged"]) == (False, True)
    assert api.read("/v1/requests/x")["history"][0]["by"].startswith("operator ")


def test_a_silent_vehicle_is_named_and_its_driver_is_still_believed(api):
    for at_s in (100, 200):
        report(api, [fix(0, at_s)], "v1")
    assert api.read("/v1/statistics")["areas"][0]["silent"] == ["v0"]
    assert 'tripfit_vehicles{activity="silent",area="default"} 1' in api.get("/metrics").text
    assert api.read("/v1/requests/x")["vehicle_id"] == "v1"
    with api.acting_as("driver", "v0") as driver:
        assert report(driver, tap("boarded", 110)).status_code == 200
    assert api.read("/v1/requests/x")["vehicle_id"] == "v0"


def test_only_an_operator_corrects_a_ride_and_no_counter_falls(api):
    report(api, [tap("boarded", 90), tap("alighted", 300)])
    with api.acting_as("driver", "v0") as driver:
        assert (
            driver.post("/v1/requests/x/correction", json={"state": "no_show"}).status_code == 403
        )
    assert api.post("/v1/requests/x/correction", json={}).status_code == 422
    assert api.post("/v1/requests/y/correction", json={"state": "no_show"}).status_code == 404
    corrected = api.post("/v1/requests/x/correction", json={"state": "no_show", "note": "Rang"})
    assert (corrected.json()["state"], corrected.json()["history"][-1]["note"]) == (
        "no_show",
        "Rang",
    )
    assert api.read("/v1/statistics")["areas"][0]["completed"] == 0
    metrics = api.get("/metrics").text
    assert 'tripfit_completed_total{area="default"} 1' in metrics
    assert 'tripfit_taken_back_total{area="default",count="completed"} 1' in metrics


def test_the_operator_sees_what_is_learned_and_can_export_it_for_calibration(api, tmp_path):
    report(api, [tap("arrived", 70), tap("boarded", 90), tap("alighted", 450)])
    api.book(ride("no boarding", 3, 4, at_s=450))
    report(api, tap("alighted", 500, "no boarding"))
    learned = api.read("/v1/statistics")["areas"][0]["on_time"]
    assert (learned["target_pct"], learned["kept_pct"]) == (90, 100)
    assert 2 < learned["pace"] < 3
    assert learned["margin_s"] > 0
    (tmp_path / "drives.csv").write_bytes(api.get("/v1/drives").content)
    records = read_records(tmp_path / "drives.csv", RecordOptions())
    assert (records.dropoff_ms - records.pickup_ms).tolist() == [360_000]
    assert api.get("/v1/drives", params={"since": at(100)}).text.count("\n") == 1
