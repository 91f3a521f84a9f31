"""Times the four services on Kafka and Postgres, beside an earlier version and a bare relay."""

import asyncio
import logging
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
import psutil

from benchmarks.deployed import cpu_s, start_services
from benchmarks.inputs import DEPOT, manhattan_trips
from benchmarks.load import load_on
from benchmarks.versions import Version, against_option, both
from stack import LocalKafka, LocalPostgres
from tripfit.messages import Topic, TripRequest
from tripfit.transport.broker import Broker
from tripfit.transport.topics import ensure_topics
from tripfit_simulator import Settings, read_trips
from tripfit_simulator.simulation import dispatch_order
from tripfit_simulator.trips.requests import as_requests

HOPS = (Topic.REQUESTS, Topic.ROUTED, Topic.CANDIDATES, Topic.ASSIGNMENTS)
STEADY_PER_S = 50

_WARM_UP = 200
_PARTS = 4


def _start_services(cleanup: ExitStack, logs: Path, kafka: str, version: Version) -> dict[str, int]:
    postgres = cleanup.enter_context(LocalPostgres(logs))
    settings = {
        "TRIPFIT_KAFKA": kafka,
        "TRIPFIT_TOPIC_PREFIX": f"{logs.name}-",
        "TRIPFIT_DATABASE_URL": postgres.url,
        "TRIPFIT_OPERATOR_KEY": secrets.token_urlsafe(),
        "TRIPFIT_CLOCK": "replay",
        "TRIPFIT_VEHICLES": "2000",
        "TRIPFIT_CAPACITY": "10",
        "TRIPFIT_DEPOT": "{},{}".format(*DEPOT),
    }
    services = start_services(cleanup, logs, settings | version.settings)
    return {it.name: it.pid for it in (*services, postgres)}


def _start_relay(cleanup: ExitStack, broker: Broker) -> dict[str, int]:
    asyncio.run(ensure_topics(broker))
    pids = {}
    for number, hop in enumerate(pairwise(map(broker.name, HOPS)), start=1):
        command = [sys.executable, "-m", "benchmarks.relay", broker.servers, *hop]
        relay = cleanup.enter_context(subprocess.Popen(command))
        cleanup.callback(relay.kill)
        pids[f"hop {number}"] = relay.pid
    return pids


def _row(title: str, cells: Sequence[object], form: str = "") -> None:
    print(f"  {title:<34}", *(f"{cell:>9{form}}" for cell in cells), flush=True)


async def _measure(
    broker: Broker, pids: Mapping[str, int], requests: list[TripRequest], steady: int
) -> None:
    """Fill the fleet at full speed, and then time single requests while it is busy."""
    fast = requests[_WARM_UP:-steady]
    async with load_on(broker) as load:
        await load.run(requests[:_WARM_UP])
        before_s, spans_s, memory_mb = cpu_s(pids.values()), [], []
        for part in range(_PARTS):
            due_s, answered_s = await load.run(
                fast[len(fast) * part // _PARTS : len(fast) * (part + 1) // _PARTS]
            )
            spans_s.append(answered_s.max() - due_s.min())
            memory_mb.append([psutil.Process(it).memory_info().rss / 1e6 for it in pids.values()])
        between_s = cpu_s(pids.values())
        psutil.cpu_times_percent()  # The next call gives the shares since this one.
        due_s, answered_s = await load.run(requests[-steady:], STEADY_PER_S)
        after_s, stolen_pct = (
            cpu_s(pids.values()),
            getattr(psutil.cpu_times_percent(), "steal", 0.0),
        )
    print(
        f"  {len(fast):,} at full speed: {len(fast) / sum(spans_s):,.0f} a second,",
        f"and {len(fast) / _PARTS / max(spans_s):,.0f} in the slowest quarter",
    )
    p50, p99, worst = np.percentile(1000 * (answered_s - due_s), [50, 99, 100])
    print(
        f"  {steady:,} at {STEADY_PER_S} a second:",
        f"p50 {p50:.1f} ms, p99 {p99:.1f} ms, at worst {worst:.1f} ms,",
        f"while the host took {stolen_pct:.1f}% of the cores",
    )
    _row("", list(pids))
    _row("CPU ms a request, at full speed", 1000 * (between_s - before_s) / len(fast), ".3f")
    _row(
        f"CPU ms a request, at {STEADY_PER_S} a second",
        1000 * (after_s - between_s) / steady,
        ".3f",
    )
    for part, each_mb in enumerate(memory_mb, start=1):
        _row(f"Resident MB after {len(fast) * part // _PARTS:,}", each_mb, ".0f")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--trips", "name", type=click.Choice(["peak", "day"]), default="peak")
@click.option("--seconds", type=click.IntRange(1, 300), default=40, help="Of the steady part.")
@click.option("--rounds", type=click.IntRange(min=1), default=1)
@against_option
def main(name: str, seconds: int, rounds: int, against: str) -> None:
    """Start a broker and a database, and run the systems on them in turn."""
    logging.disable()  # aiokafka warns while new topics settle.
    trips, steady = read_trips(manhattan_trips(name)), seconds * STEADY_PER_S
    requests = list(as_requests(trips, dispatch_order(trips, Settings())))
    with tempfile.TemporaryDirectory() as logs, LocalKafka(Path(logs)) as kafka:
        with ExitStack() as cleanup:
            print("A bare aiokafka relay")
            broker = Broker(servers=kafka.bootstrap, topic_prefix="relay-")
            pids = _start_relay(cleanup, broker) | {"kafka": kafka.pid}
            asyncio.run(_measure(broker, pids, requests, steady))
        for turn, version in enumerate(both(against) * rounds):
            with ExitStack() as cleanup:
                print(f"tripfit, {version.name}: {name}, 2,000 x 10")
                (own := Path(logs, f"turn{turn}")).mkdir()
                pids = _start_services(cleanup, own, kafka.bootstrap, version)
                broker = Broker(servers=kafka.bootstrap, topic_prefix=f"{own.name}-")
                asyncio.run(_measure(broker, pids | {"kafka": kafka.pid}, requests, steady))


if __name__ == "__main__":
    main()
