"""A scheduler that lives but cannot work gives way to its standby, or says so."""

import os
from contextlib import contextmanager

import msgspec
import psutil
import psycopg
import pytest

from tests.support.deployed import DEMO, Deployment
from tests.support.live import eventually, ride
from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.times import HOUR_MS, wall_ms

RECOVERY_S = 30
# Python runs this as it starts. The scheduler then fails on each request once a file exists.
FAULT = """
from pathlib import Path
from tripfit_scheduler.durable.inbox import Inbox

def handle(*arguments, usual=Inbox.handle):
    if Path(__file__).with_name("broken").exists():
        raise ZeroDivisionError
    usual(*arguments)

Inbox.handle = handle
"""


@pytest.fixture
def system(service, kafka, local_database_url, topic_prefix, tmp_path):
    """A deployment with two schedulers, each of which has a folder for its fault."""

    class Faulty(Deployment):
        def start(self, role, **settings):
            if role != "scheduler":
                return super().start(role, **settings)
            (folder := tmp_path / f"fault-{len(folders)}").mkdir()
            (folder / "sitecustomize.py").write_text(FAULT)
            path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
            folders[process := super().start(role, PYTHONPATH=path)] = folder
            return process

    folders = {}
    system = Faulty(service, kafka, local_database_url, topic_prefix, **DEMO)
    system.folders, system.booked = folders, []
    return system


def active(system):
    """Return the scheduler that holds the area, once the group has settled."""

    def holder():
        (area,) = system.api.read("/v1/areas")
        ids = area["workers"]["scheduler"]
        mine = [it for it in system.folders if len(ids) == 1 and ids[0] in it.log.read_text()]
        return all(it.is_ready() for it in system.folders) and mine

    book(system)
    return eventually(holder)[0]


def book(system, count=1):
    """Send requests through Kafka alone, so that nothing but the system repeats them."""
    names = [f"r{len(system.booked) + k}" for k in range(count)]
    system.booked += names
    system.produce("requests", [ride(name) for name in names])
    eventually(lambda: system.api.get(f"/v1/requests/{names[-1]}").is_success, RECOVERY_S)


def assert_nothing_lost_or_doubled(system):
    def decisions():
        found = {msgspec.json.encode(it): it["request_id"] for it in system.consume("assignments")}
        return len(found) >= len(system.booked) and sorted(found.values())

    assert eventually(decisions) == sorted(system.booked)
    assert system.api.read("/v1/statistics")["areas"][0]["requests"] == len(system.booked)
    assert system.consume("dead-letters") == []


@contextmanager
def connections_frozen(process, database_url):
    """Stop the Postgres backends of a service, each between two transactions."""
    ports = [it.laddr.port for it in psutil.Process(process.pid).net_connections()]
    with psycopg.connect(database_url, autocommit=True) as watcher:
        query = "SELECT pid FROM pg_stat_activity WHERE client_port = ANY(%s)"
        backends = [psutil.Process(pid) for (pid,) in watcher.execute(query, [ports])]
        assert backends

        def is_frozen_idle(backend):
            backend.resume()
            backend.suspend()
            eventually(lambda: backend.status() == psutil.STATUS_STOPPED)
            query = "SELECT state FROM pg_stat_activity WHERE pid = %s"
            return watcher.execute(query, [backend.pid]).fetchone() == ("idle",)

        try:
            for backend in backends:
                eventually(lambda it=backend: is_frozen_idle(it))
            yield
        finally:
            for backend in backends:
                backend.resume()


def test_a_frozen_connection_fails_a_probe_and_ends(system, local_database_url):
    with connections_frozen(alone := active(system), local_database_url):
        eventually(lambda: not alone.is_ready(), RECOVERY_S)
        book(system, 5)
    assert "The database was silent" in alone.log.read_text()

    system.start("scheduler").wait_ready()
    with connections_frozen(active(system), local_database_url):
        book(system, 5)
    assert_nothing_lost_or_doubled(system)


def test_a_failing_handler_gives_way_to_the_standby_and_alone_fails_a_probe(system):
    def break_the_active():
        (mark := system.folders[holder := active(system)] / "broken").touch()
        book(system, 5)
        if "A handler failed" in holder.log.read_text():
            return holder
        return mark.unlink()  # The group was just dealing the area to the newcomer.

    system.start("scheduler").wait_ready()
    broken = eventually(break_the_active)
    eventually(lambda: not broken.is_ready(), 5)  # The standby may answer before it has left.
    broken.wait_ready(RECOVERY_S)  # It is back in the group, and may be dealt the area again.
    book(system, 5)
    assert_nothing_lost_or_doubled(system)

    next(it for it in system.folders if it is not broken).stop()
    system.produce("requests", [ride("in vain")])
    eventually(lambda: not broken.is_ready(), RECOVERY_S)
    eventually(lambda: "ZeroDivision" in str(system.api.read("/v1/statistics")["problems"]))


def test_no_record_blocks_an_outbox_and_the_backlog_shows_meanwhile(system, local_database_url):
    def backlog():
        return system.api.read("/v1/statistics")["areas"][0]["backlog"]

    assert active(system).stop() == 0
    unsent = [
        Record(Topic.REQUESTS, msgspec.json.encode(ride("again")), time_ms=wall_ms() + 2 * HOUR_MS),
        Record(Topic.NOTIFICATIONS, b" " * 2**24),
    ]
    with psycopg.connect(local_database_url) as store:
        store.execute("UPDATE outbox SET records = %s", [msgspec.msgpack.encode(unsent)])
    system.produce("requests", [ride("waiting")])
    eventually(lambda: backlog() == 1)

    system.parts["scheduler"].start()
    eventually(lambda: system.api.get("/v1/requests/again").is_success)
    (letter,) = eventually(lambda: system.api.read("/v1/dead-letters")["items"])
    assert letter["cause"] == "The broker refused it: MessageSizeTooLargeError."
    eventually(lambda: backlog() == 0)
