"""A deployment is upgraded with its Postgres store and its topics as a release left them."""

import asyncio
import gzip
import json

import psycopg
import pytest

from tests.released import morning
from tests.released.record_deployment import HERE, READS, settings
from tests.support.live import eventually
from tripfit.messages import (
    Topic,
)
from tripfit.messages.record import Record
from tripfit.messages.wire import decode, encode
from tripfit.transport.broker import Broker
from tripfit.transport.kafka import open_kafka
from tripfit_cli.commands.schema import CARRIED

VERSIONS = sorted(it.name.split(".")[0].removeprefix("topics-") for it in HERE.glob("topics-*"))
FIRST_VERSION = {Topic.POSITIONS: "2", Topic.FIXES: "2"}
NEVER_READ = {"direct_m"}  # Fields of internal topics that no service has ever used.


def unpacked(name):
    return gzip.decompress((HERE / name).read_bytes()).decode()


def left_on_topics(version):
    return json.loads(unpacked(f"topics-{version}.json.gz"))


def says_as_much(new, old):
    """Tell whether all of `old` is in `new`, which may have more fields or longer rows."""
    if isinstance(old, dict):
        names = old.keys() - NEVER_READ
        return all(name in new and says_as_much(new[name], old[name]) for name in names)
    if isinstance(old, list):
        return len(new) >= len(old) and all(map(says_as_much, new, old))
    return new == old


@pytest.mark.parametrize(
    ("version", "topic"),
    [(it, topic) for it in VERSIONS for topic in Topic if it >= FIRST_VERSION.get(topic, "1")],
)
def test_every_message_that_a_release_left_is_read_whole(version, topic):
    values = [it["value"] for it in left_on_topics(version) if it["topic"] == topic]
    sound = [value for value in values if value != "{broken"]
    assert sound
    for value in sound:
        assert says_as_much(json.loads(encode(decode(value, CARRIED[topic]))), json.loads(value))


async def put_back(broker, left):
    async with open_kafka(broker, asyncio.Event()) as bus:
        await bus.send(
            [
                Record(Topic(it["topic"]), it["value"].encode(), it["key"], 0, it["time_ms"])
                for it in left
            ]
        )


@pytest.mark.integration
@pytest.mark.parametrize("again", [False, True], ids=["unread", "all delivered again"])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_deployment_finishes_its_work_and_its_day_goes_on(
    version, again, kafka, topic_prefix, database_url, deploy, tmp_path
):
    with psycopg.connect(database_url) as store:
        store.execute(unpacked(f"postgres-{version}.sql.gz"))
    left = [it for it in left_on_topics(version) if it["unread"] or again]
    left = [it for it in left if it["value"] != "{broken"]
    asyncio.run(put_back(Broker(servers=kafka, topic_prefix=topic_prefix), left))

    system = deploy(**settings(tmp_path))
    api = system.api
    for name in (f"for {role}" for role in READS):
        eventually(lambda name=name: api.get(f"/v1/vehicles/{name}").is_success)
        eventually(lambda name=name: api.get(f"/v1/requests/{name}").is_success)
        assert api.read(f"/v1/requests/{name}")["state"] == "scheduled"
    assert "unsent" in [it["request_id"] for it in system.consume("assignments")]
    morning.assert_the_morning_is_whole(api)
    assert morning.let_two_days_pass(api) == (3 + len(READS), 0)
    assert [it["excerpt"] for it in api.read("/v1/dead-letters")["items"]] == ["{broken"]
