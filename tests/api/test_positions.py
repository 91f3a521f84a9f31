"""Positions over HTTP. The line's nodes are 60 s apart."""

import asyncio
import json
import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.api.test_connections import PROBE, all_said, connect
from tests.support.live import at, eventually, on_a_line, point, ride, serving
from tripfit.messages import Topic
from tripfit.messages.commands import ChangeVehicle, RoutedCommand
from tripfit.transport.local import LocalBus
from tripfit_scheduler.durable.worker import AreaWorker

REPORTS = "/v1/vehicles/v0/reports"
OURS = "https://app.example.org"


def fix(node, **more):
    return {"kind": "position", "position": point(node), **more}


@pytest.fixture
def sent(monkeypatch):
    """The topic of each record that is sent."""
    topics, send = [], LocalBus.send

    async def noting(self, records):
        topics.extend(it.topic for it in records)
        await send(self, records)

    monkeypatch.setattr(LocalBus, "send", noting)
    return topics


def test_positions_keep_out_of_the_line_of_bookings_and_only_the_latest_count(tmp_path, sent):
    with serving(tmp_path, clock="wall") as api:
        driver, now = api.acting_as("driver", "v0"), datetime.now(UTC)
        began_s = time.monotonic()
        for ago_s in range(100, -1, -1):
            when = now - timedelta(seconds=ago_s)
            assert driver.post(REPORTS, json=fix(4, time=when.isoformat())).status_code == 204
        rounds = 2 + (time.monotonic() - began_s) / 0.25

        def is_seen():
            seen_at = api.read("/v1/vehicles/v0")["seen_at"]
            return seen_at and now - datetime.fromisoformat(seen_at) < timedelta(seconds=0.1)

        eventually(is_seen)
        assert api.read("/v1/vehicles/v0")["position"] == pytest.approx(point(4))
        assert sent.count(Topic.FIXES) <= sent.count(Topic.POSITIONS) <= 2 * rounds
        assert not {Topic.COMMANDS, Topic.ROUTED, Topic.CANDIDATES} & set(sent)
        decision = api.book(ride("r1", pickup=4, at_s=None))
    assert datetime.fromisoformat(decision["pickup_time"]) - datetime.now(UTC) < timedelta(
        seconds=60
    )


def test_what_a_failing_position_has_half_changed_is_not_stored(tmp_path, monkeypatch):
    async def fail_halfway(worker, _fixes):
        await asyncio.sleep(0.6)  # An idle batch is waiting for its turn by then.
        worker._unit.carry_out(RoutedCommand("", ChangeVehicle("v0", capacity=9), ""))  # noqa: SLF001
        failed.append(True)
        raise RuntimeError

    failed = []
    monkeypatch.setattr(AreaWorker, "_take_in", fail_halfway)
    monkeypatch.setattr("tripfit_scheduler.durable.worker._TICK_MS", 2**60)  # A tick would wait.
    with serving(tmp_path, clock="wall") as api:
        api.post(REPORTS, json=fix(4))
        eventually(lambda: failed)
        api.book(ride("r1", at_s=None))
        assert api.read("/v1/vehicles/v0")["capacity"] == 2


def test_in_a_replay_a_command_is_answered_only_after_the_positions_before_it(api):
    api.book(ride("r1", pickup=4, dropoff=5))
    for at_s in (30, 60):
        assert api.post(REPORTS, json=fix(0, time=at(at_s))).status_code == 204
    api.command("PATCH", "/v1/vehicles/v0", json={})
    assert api.read("/v1/requests/r1")["pickup_time"] == at(60 + 240)


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    """A driver whose key and vehicle the API has seen, so that the shortcut is open."""
    with serving(tmp_path_factory.mktemp("store"), on_a_line(vehicles=2), origins=(OURS,)) as api:
        driver = api.acting_as("driver", "v0")
        api.book(ride("r1"))
        api.read("/v1/vehicles/v1")
        assert driver.post(REPORTS, json=fix(0)).status_code == 204
        yield api, driver


@pytest.mark.parametrize(
    ("path", "body", "status", "ignored"),
    [
        (REPORTS, fix(0), 204, None),
        (f"{REPORTS}?stops=5", fix(0, battery=80), 204, "battery"),
        (f"{REPORTS}?lang=de", fix(0), 204, "lang"),
        (f"{REPORTS}?stops=0", fix(0), 422, None),
        (REPORTS, {"kind": "position"}, 422, None),
        (REPORTS, fix(0, accuracy=5), 422, None),
        (REPORTS, fix(0, note="x" * 70_000), 413, None),
        (REPORTS, [fix(0)], 200, None),
        (REPORTS, {"kind": "delay", "delay_s": 1}, 200, None),
        ("/v1/vehicles/v1/reports", fix(0), 403, None),
    ],
)
def test_a_known_phone_is_answered_as_any_other(known, path, body, status, ignored):
    answer = known[1].post(path, json=body)
    assert (answer.status_code, answer.headers.get("Tripfit-Ignored")) == (status, ignored)


def test_an_app_named_like_a_vehicle_cannot_report_for_it(known):
    app = known[0].acting_as("app", "v0")
    app.read("/v1/requests")
    assert app.post(REPORTS, json=fix(0)).status_code == 403


def test_positions_count_towards_a_keys_limit_and_in_the_metrics(tmp_path):
    with serving(tmp_path, rate_limit=0.9) as api:
        driver = api.acting_as("driver", "v0")
        statuses = [driver.post(REPORTS, json=fix(0, time=at(0))).status_code for _ in range(20)]
        assert statuses[:5] == [204] * 5
        assert 429 in statuses
        counted = f'{{operation="send_report",status="204"}} {statuses.count(204)}.0'
        assert f"tripfit_http_seconds_count{counted}" in api.get("/metrics").text


def raw(driver, *more, vehicle="v0"):
    body = json.dumps(fix(0))
    fields = ["Host: x", f"Authorization: {driver.headers['Authorization']}", *more]
    fields.append(f"Content-Length: {len(body)}")
    return "\r\n".join(
        [f"POST /v1/vehicles/{vehicle}/reports HTTP/1.1", *fields, "", body]
    ).encode()


def statuses_of(api, *pieces):
    caller = connect(api.base_url)
    for piece in pieces:
        caller.sendall(piece)
        time.sleep(0.03)
    return [int(it[:3]) for it in all_said(caller).split(b"HTTP/1.1 ")[1:]]


def test_calls_are_answered_in_order_however_their_bytes_are_cut(known):
    api, driver = known
    calls = [raw(driver), PROBE, raw(driver), raw(driver), raw(driver, vehicle="v1"), raw(driver)]
    data = b"".join([*calls, raw(driver, "Connection: close")])
    for cut in (1, 40, len(calls[0]) - 5, len(calls[0]), len(calls[0]) + 9, len(data) - 1):
        assert statuses_of(api, data[:cut], data[cut:]) == [204, 200, 204, 204, 403, 204, 204]


def test_a_plain_position_passes_no_route(known, monkeypatch):
    monkeypatch.delattr("tripfit_api.routes.reports.stamped")
    assert known[1].post(REPORTS, json=fix(0)).status_code == 204


@pytest.mark.parametrize("origin", [OURS, "https://other.example.org"])
def test_nor_does_one_from_a_page_which_may_read_what_it_otherwise_could(
    known, monkeypatch, origin
):
    def allowing(path):
        answer = known[1].post(path, json=fix(0), headers={"Origin": origin})
        assert answer.status_code == 204
        return answer.headers.get("Access-Control-Allow-Origin")

    usual = allowing(f"{REPORTS}?lang=de")
    monkeypatch.delattr("tripfit_api.routes.reports.stamped")
    assert allowing(REPORTS) == usual == (OURS if origin == OURS else None)


@pytest.mark.parametrize(
    "field", ["Content-Length: 1", "Transfer-Encoding: gzip", "Host: y", "A : b"]
)
def test_a_doubtful_head_is_left_to_the_usual_parser_to_refuse(known, field):
    assert statuses_of(known[0], raw(known[1], field))[0] in (400, 501)


def test_a_position_that_does_not_arrive_loses_its_connection(known, monkeypatch):
    monkeypatch.setattr("tripfit.service.connections.READ_S", 0.3)
    assert statuses_of(known[0], raw(known[1]), raw(known[1])[:-5]) == [204, 408]
