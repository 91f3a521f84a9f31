"""A service that does no work says so in its probes, its log and the metrics."""

import asyncio

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.live import eventually, on_a_line, ride, serving
from tripfit.service import health
from tripfit_scheduler.durable.worker import AreaWorker
from tripfit_scheduler.rebalancing.rebalancer import Rebalancer
from tripfit_scheduler.scheduler import Scheduler


def probe(api, role, path="/readyz"):
    reply = api.get(api.services[role].url + path)
    return reply.status_code, reply.json()["status"]


def metric(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = (it for family in families for it in family.samples)
    return next((it.value for it in samples if (it.name, it.labels) == (name, labels)), None)


def test_a_handler_that_fails_again_and_again_is_seen_everywhere(api, monkeypatch, caplog):
    def faulty(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(Scheduler, "on_tick", faulty)
    monkeypatch.setattr(Scheduler, "catch_up", faulty)
    eventually(lambda: probe(api, "scheduler") == (503, "failing"))
    eventually(lambda: probe(api, "scheduler", "/healthz") == (503, "failing"))
    assert "ZeroDivisionError" in caplog.text
    assert metric(api, "tripfit_failing_workers", role="scheduler") == 1
    assert metric(api, "tripfit_area_workers", area="default", role="scheduler") == 0
    assert "is failing: ZeroDivisionError." in api.read("/v1/statistics")["problems"][-1]
    assert probe(api, "api") == (200, "ready")


def test_a_reader_that_hangs_is_flagged_and_started_again(tmp_path, monkeypatch, caplog):
    async def hang_once(worker, records):
        if records and not hung:
            hung.append(records)
            await asyncio.Event().wait()
        await handle(worker, records)

    handle, hung = AreaWorker.handle, []
    monkeypatch.setattr(AreaWorker, "handle", hang_once)
    monkeypatch.setattr(health, "LOOK_S", 0.25)
    with serving(tmp_path) as api:
        assert api.post("/v1/requests", json=ride("r1")).status_code == 202
        eventually(lambda: probe(api, "scheduler") == (503, "making no progress"))
        assert api.book(ride("r1"))["status"] == "accepted"
        eventually(lambda: probe(api, "scheduler") == (200, "ready"))
    assert "The reader of candidates made no progress" in caplog.text


@pytest.mark.parametrize(
    ("stopped", "name", "labels"),
    [
        ("routing", "tripfit_unrouted", {}),
        ("sorter", "tripfit_backlog", {"area": "default"}),
        ("scheduler", "tripfit_backlog", {"area": "default"}),
    ],
)
def test_work_that_waits_is_counted(tmp_path, stopped, name, labels):
    with serving(tmp_path, without=[stopped]) as api:
        assert api.post("/v1/requests", json=ride("r1")).status_code == 202
        eventually(lambda: metric(api, name, **labels) == 1)


def test_each_first_decision_is_timed_once(api):
    for name in ("r1", "r1", "r2"):
        api.book(ride(name))
    api.post("/v1/quotes", json=ride("only asking"))
    area = {"area": "default"}
    assert metric(api, "tripfit_decision_seconds_count", **area) == 2
    assert metric(api, "tripfit_decision_seconds_bucket", **area, le="120.0") == 2
    eventually(lambda: metric(api, "tripfit_backlog", **area) == 0)
    eventually(lambda: api.read("/v1/statistics")["problems"] == [])


def test_a_failure_of_rebalancing_is_counted_and_the_ride_is_booked(tmp_path, monkeypatch):
    with serving(tmp_path, on_a_line(rebalance=True)) as api:
        monkeypatch.setattr(Rebalancer, "rebalance", lambda *_: 1 / 0)
        assert api.book(ride("r1"))["status"] == "accepted"
        assert metric(api, "tripfit_improvement_failures_total", area="default") == 1
