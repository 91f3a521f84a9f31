"""Kills parts of a system while requests flow, and then looks for harm."""

import csv
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import msgspec

from tests.support.live import eventually
from tripfit_cli.options.maps import map_path
from tripfit_simulator import check_run, read_trips
from tripfit_simulator.trips.requests import as_requests

PER_KILL = 200


def kills_wanted(usual):
    """TRIPFIT_TEST_KILLS asks for a longer run."""
    return int(os.environ.get("TRIPFIT_TEST_KILLS", usual))


def acknowledged(api, request):
    """Post until it is acknowledged, and never again: a repeat would hide its loss."""

    def attempt():
        with suppress(httpx.TransportError):
            response = api.post("/v1/requests", json=request)
            assert response.status_code in (200, 202, 503), response.text
            return response.is_success and response.json()
        return None

    return eventually(attempt, timeout_s=300)


def run_with_kills(trips_file, victims, api, send_more):
    """Kill each victim amid its share of the requests. Return the API's acknowledgements.

    One request in four goes through the API, and `send_more` takes the others.
    """
    trips, rng, answers = read_trips(trips_file), random.Random(7), []
    requests = msgspec.to_builtins(list(as_requests(trips, range(len(trips)))))
    for request in requests:  # With no zone, as the file has them and a replay sends them.
        request["pickup_time"] = request["pickup_time"].removesuffix("Z")
    with ThreadPoolExecutor(16) as pool:
        for number, victim in enumerate(victims):
            share = requests[number * PER_KILL : (number + 1) * PER_KILL]
            posts = [pool.submit(acknowledged, api, request) for request in share[::4]]
            posts[rng.randrange(10)].result()
            others = pool.submit(send_more, [it for k, it in enumerate(share) if k % 4])
            time.sleep(rng.uniform(0, 0.4))
            victim.kill()
            time.sleep(rng.uniform(0, 2))
            victim.start().wait_ready(300)
            answers += [post.result() for post in posts] + (others.result() or [])
            eventually(lambda count=(number + 1) * PER_KILL: decided(api) >= count, timeout_s=300)
    return answers


def decided(api):
    response = api.get("/v1/statistics")
    return response.json()["areas"][0]["requests"] if response.is_success else 0


def assert_no_harm(out, api, answers):
    """Compare the run's files with every answer that anyone was given."""
    with (out / "trips.csv").open() as file:
        driven = {row["request_id"]: row for row in csv.DictReader(file)}
    assert decided(api) == len(driven)
    assert check_run(map_path("demo"), out) == []
    first = {}
    for answer in answers:
        if answer["status"] != "pending":
            assert first.setdefault(answer["request_id"], answer) == answer
    for request_id, decision in first.items():
        trip = driven[request_id]
        assert (trip["status"] == "served") == (decision["status"] == "accepted")
        for end in ("pickup", "dropoff") if trip["status"] == "served" else ():
            came = datetime.fromisoformat(trip[f"{end}_time"]).replace(tzinfo=UTC)
            assert came <= datetime.fromisoformat(decision[f"{end}_by"])
    assert sum(trip["status"] == "served" for trip in driven.values()) > len(driven) / 4
