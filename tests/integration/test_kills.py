import random
import time
from functools import partial

import pytest
from aiokafka.errors import KafkaError

from tests.support.deployed import DEMO, Deployment, demo_morning
from tests.support.kills import PER_KILL, assert_no_harm, kills_wanted, run_with_kills
from tests.support.live import eventually, ride


@pytest.fixture
def system(local_kafka, local_database_url, topic_prefix, service):
    return Deployment(service, local_kafka.bootstrap, local_database_url, topic_prefix, **DEMO)


def produce_surely(system, requests):
    def attempt():
        try:
            system.produce("requests", requests)
        except KafkaError:
            return False
        return True

    eventually(attempt, timeout_s=300)


def test_killing_any_part_loses_doubles_and_delays_nobody(
    system, local_kafka, local_postgres, tmp_path
):
    parts, kills = [*system.parts.values(), local_kafka, local_postgres], kills_wanted(6)
    victims = [parts[number % len(parts)] for number in range(kills)]
    random.Random(1).shuffle(victims)
    trips = demo_morning(tmp_path / "trips.csv", kills * PER_KILL)
    answers = run_with_kills(trips, victims, system.api, partial(produce_surely, system))
    ids = {str(number) for number in range(kills * PER_KILL)}
    eventually(lambda: len({it["request_id"] for it in system.consume("assignments")}) == len(ids))
    system.replay(trips, "--out", tmp_path / "out")  # All are repeats: it only writes the files.
    assert_no_harm(tmp_path / "out", system.api, answers + system.consume("assignments"))
    assert system.consume("dead-letters") == []


def test_with_the_broker_down_the_api_takes_nothing_and_stays_ready_for_reads(system, local_kafka):
    local_kafka.kill()
    refused = [system.api.post("/v1/requests", json=ride(f"r{number}")) for number in range(3)]
    assert [answer.status_code for answer in refused] == [503] * 3
    eventually(lambda: system.api.get("/readyz").json() == {"status": "waiting for the broker"})
    for _ in range(30):
        assert system.api.get("/readyz").status_code == 200
        assert system.api.read("/v1/vehicles")["items"]
        time.sleep(0.1)
    eventually(lambda: not system.parts["scheduler"].is_ready())
    local_kafka.start().wait_ready()
    system.api.book(ride("later"))
    assert [it["request_id"] for it in system.api.read("/v1/requests")["items"]] == ["later"]
