"""Riders by name, changes and weekly trips, on a real broker and database."""

import json
import subprocess

import pytest

from tests.api.test_privacy import ZOE, shows
from tests.support.live import at, eventually, point, ride
from tests.support.networks import line
from tripfit.messages import Topic
from tripfit_routing.maps import save_map

pytestmark = pytest.mark.integration


def test_a_kafka_client_books_as_the_desk_does_and_an_erased_name_is_in_no_dump(
    deploy, database_url, tmp_path
):
    def dump():
        command = ["pg_dump", database_url]
        return subprocess.check_output(command)

    def scheduled():
        return api.read("/v1/requests", q="zoe", state="scheduled")["items"]

    save_map(line(), tmp_path / "line")
    area = {"TRIPFIT_MAP": str(tmp_path / "line"), "TRIPFIT_TIMEZONE": "Europe/Vienna"}
    system = deploy(**area, TRIPFIT_VEHICLES="2", TRIPFIT_CAPACITY="2", TRIPFIT_LOG_LEVEL="debug")
    api, back = system.api, {"pickup_time": at(7200)}
    first = ride("r1", at_s=600, booked_at=at(0), rider=ZOE, return_trip=back)
    system.produce("requests", [first, {"rider": ZOE}])
    eventually(lambda: len(scheduled()) == 2)

    weekly = {"weekdays": ["mon"], "pickup": point(1), "dropoff": point(3), "pickup_time": "08:00"}
    commands = [
        {"type": "change_request", "request_id": "r1", "passengers": 2},
        {"type": "change_request", "request_id": "r1", "rider": {"notes": "Xylophone case"}},
        {"type": "set_weekly_trip", "weekly_trip_id": "w", "trip": weekly | {"rider": ZOE}},
    ]
    system.parts["scheduler"].kill()
    system.produce("commands", commands)
    system.parts["scheduler"].start().wait_ready()
    eventually(lambda: len(scheduled()) == 2 + 4)
    eventually(lambda: api.read("/v1/requests/r1")["request"]["rider"]["notes"].endswith("case"))
    assert api.read("/v1/requests/r1")["request"]["passengers"] == 2

    assert shows(dump())
    assert api.post("/v1/erasures", json={"name": "zoe quixley"}).is_success
    eventually(lambda: api.read("/v1/dead-letters")["items"])
    assert not shows(dump())
    holding = {it for it in Topic if shows(json.dumps(system.consume(it)).encode())}
    assert holding == {Topic.REQUESTS, Topic.COMMANDS}
    assert not shows(b"".join(it.log.read_bytes() for it in system.parts.values()))
