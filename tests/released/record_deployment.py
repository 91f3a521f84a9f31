"""Records what a deployment leaves behind when it is stopped with work in hand.

`python -m tests.released.record_deployment N` adds postgres-N.sql.gz and topics-N.json.gz, for
format version N. They are never rewritten.
"""

import asyncio
import gzip
import json
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import psycopg

from stack import LocalKafka, LocalPostgres, Service
from tests.released import morning
from tests.support.deployed import Deployment, records_on
from tests.support.live import at, eventually, point, ride
from tests.support.networks import line
from tripfit.messages import Topic
from tripfit_routing.maps import save_map

HERE = Path(__file__).parent
# Each service is stopped in turn, and then a request and a command are left on what it reads.
READS = {"scheduler": ["candidates"], "sorter": ["routed"], "routing": ["requests", "commands"]}


def settings(folder):
    save_map(line(), folder / "line")
    return {
        "TRIPFIT_MAP": str(folder / "line"),
        "TRIPFIT_VEHICLES": "2",
        "TRIPFIT_CAPACITY": "2",
        "TRIPFIT_DEPOT": "{lat},{lon}".format(**point(0)),
        "TRIPFIT_KEEP_DAYS": str(morning.KEEP_DAYS),
    }


def use_every_topic(system):
    morning.a_morning(system.api)
    system.api.post("/v1/quotes", json=ride("quoted", at_s=200)).raise_for_status()
    system.api.command("POST", "/v1/vehicles/bus/reports", json={"kind": "delay", "delay_s": 1})
    system.produce("requests", [b"{broken"])
    eventually(lambda: system.api.read("/v1/dead-letters")["items"])


def catch_the_outbox_full(system, store):
    """Return the outbox as it is for a moment after a decision is stored."""
    system.api.book(ride("unsent", at_s=200, passengers=9))
    (records,) = store.execute("SELECT records FROM outbox").fetchone()
    assert records, "The scheduler was quicker. Try again."
    return records


def stop_with_work_in_hand(system):
    """Return, by topic, how many of its records have been read."""
    read = {}
    for role, topics in READS.items():
        system.parts[role].stop()
        read |= {topic: len(asyncio.run(records_on(system.kafka, topic))) for topic in topics}
        system.produce("requests", [ride(f"for {role}", at_s=40_000, booked_at=at(200))])
        van = {"type": "add_vehicle", "vehicle_id": f"for {role}", "capacity": 4}
        system.produce("commands", [van])
        for topic in topics:
            wait_for(system, topic, read[topic] + 2 // len(topics))
    system.parts["api"].stop()
    return read


def wait_for(system, topic, count):
    eventually(lambda: len(asyncio.run(records_on(system.kafka, topic))) == count)


def topics_of(kafka, read):
    return [
        {
            "topic": topic,
            "key": record.key and record.key.decode(),
            "time_ms": record.timestamp,
            "value": record.value.decode(),
            "unread": topic in read and number >= read[topic],
        }
        for topic in Topic
        for number, record in enumerate(asyncio.run(records_on(kafka, topic)))
    ]


def dump_of(url, folder):
    """Return plain SQL, without psql's own commands or the folder's path."""
    command = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    lines = subprocess.check_output(command, text=True).splitlines(keepends=True)
    return "".join(it for it in lines if not it.startswith("\\")).replace(str(folder), "maps")


def record(version, folder, cleanup):
    kafka = cleanup.enter_context(LocalKafka(folder)).bootstrap
    url = cleanup.enter_context(LocalPostgres(folder)).url

    def service(*arguments, **given):
        return cleanup.enter_context(closing(Service(arguments[1], folder, arguments, given)))

    system = Deployment(service, kafka, url, "", **settings(folder))
    use_every_topic(system)
    with psycopg.connect(url, autocommit=True) as store:
        unsent = catch_the_outbox_full(system, store)
        read = stop_with_work_in_hand(system)
        store.execute("UPDATE outbox SET records = %s", [unsent])  # As a crash would leave it.
    texts = {
        f"postgres-{version}.sql.gz": dump_of(url, folder),
        f"topics-{version}.json.gz": json.dumps(topics_of(kafka, read), indent=1),
    }
    for name, text in texts.items():
        with (HERE / name).open("xb") as file:
            file.write(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as servers:
        record(sys.argv[1], Path(scratch), servers)
