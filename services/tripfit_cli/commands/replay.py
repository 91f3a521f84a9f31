"""`tripfit replay`."""

import asyncio
import sys
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
from aiokafka.errors import KafkaError

from tripfit.areas.area import Area, choose_area
from tripfit.errors import InputError
from tripfit.store import areas, deployment, vehicles
from tripfit.store.database import Database, reachable
from tripfit.tables.unread import Unread, noting_unread
from tripfit.transport.broker import Broker
from tripfit_cli.embedded import DATABASE_FILE
from tripfit_cli.options import service as options
from tripfit_cli.options import together
from tripfit_cli.options.broker import broker_options
from tripfit_cli.options.dispatch import disruption_options
from tripfit_cli.options.maps import MapChoice, map_options
from tripfit_cli.options.trips import reading_options
from tripfit_cli.printing import print_summary
from tripfit_simulator.day.cells import Zoning
from tripfit_simulator.day.events import Noise, read_events
from tripfit_simulator.day.script import Script
from tripfit_simulator.replay.replaying import Pace, from_now, replay
from tripfit_simulator.replay.results import decisions_on, router_for, stored_run
from tripfit_simulator.replay.rounds import Rounds
from tripfit_simulator.replay.sending import Sending, through_http, through_kafka
from tripfit_simulator.run import prepare_folder
from tripfit_simulator.trips import Trips, ensure_on_map, placed, read_trips

Send = Callable[[Sending], Awaitable[None]]

_FLEET_WAIT_S, _POLL_S = 30, 0.5


class _Day(NamedTuple):
    trips: Trips
    events: Path | None
    noise: Noise


@click.command("replay")
@click.argument("file", type=Path)
@click.option("--out", type=Path, metavar="DIR", help="Where to write the run's files.")
@click.option("--area", help="For --out and --zones: the area of the trips, if there are several.")
@partial(map_options, required=False)
@click.option("--url", help="Send through this API, with TRIPFIT_OPERATOR_KEY, not through Kafka.")
@click.option(
    "--data",
    envvar="TRIPFIT_DATA_DIR",
    type=Path,
    metavar="DIR",
    help="The folder of a running tripfit serve.",
)
@click.option(
    "--in-flight",
    type=click.IntRange(1, 100_000),
    default=1000,
    show_default=True,
    help="Requests sent and not yet answered.",
)
@click.option(
    "--patience",
    type=click.FloatRange(1, 86_400),
    default=300.0,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for the next answer.",
)
@disruption_options
@together(options.key_option, options.database_option())
@broker_options(required=False)
@reading_options
def command(file: Path, out: Path | None, map_choice: MapChoice | None, **given: Any) -> None:  # noqa: ANN401
    """Send recorded trips to a running system.

    On the wall clock they are shifted to begin now, and sent in real time.
    """
    trips = read_trips(file, given["trip_options"])
    day = _Day(trips, given["events"], Noise(given["noise"], given["seed"]))
    send = _sender(given["broker"], given["url"], given["operator_key"])
    pace = Pace(
        in_flight=given["in_flight"],
        in_real_time=False,
        patience_s=given["patience"],
        progress=sys.stderr.isatty(),
    )
    with reachable(_database(given["database_url"], given["data"])) as database:
        try:
            asyncio.run(_replay(database, day, send, pace, out, given["area"], map_choice))
        except KafkaError as error:
            msg = f"Kafka cannot be used: {error}. See that --kafka names a running broker."
            raise InputError(msg) from error


options.from_environment(
    command,
    but=(
        "--out",
        "--area",
        "--in-flight",
        "--patience",
        "--events",
        "--noise",
        "--seed",
        "--zones",
        "--zone-id",
        "--date",
    ),
)


async def _replay(
    database: Database,
    day: _Day,
    send: Send,
    pace: Pace,
    out: Path | None,
    area_name: str | None,
    map_choice: MapChoice | None,
) -> None:
    trips, known = day.trips, await _areas(database, pace.patience_s)
    on_the_wall_clock = await database.read(deployment.clock_kind) == "wall"
    if not on_the_wall_clock:
        _require_zone_for_speeds(trips, known)
    unread: list[Unread] = []
    if out or trips.named:
        area = choose_area(known, area_name)
        source, speeds = (map_choice.source, map_choice.speeds) if map_choice else (None, None)
        with noting_unread(unread):
            router = router_for(area, source, speeds)
        trips = placed(trips, router.network, day.noise.seed)
        ensure_on_map(trips, router.network.lat, router.network.lon)
    if out:
        prepare_folder(out, trips.source, day.events)  # Better to fail before than after.
    ids = await _vehicle_ids(database, known, pace.patience_s)
    with noting_unread(unread):
        events = read_events(day.events, ids, Zoning.like(trips)) if day.events else []
    if on_the_wall_clock:
        (trips, events), pace = from_now(trips, events), replace(pace, in_real_time=True)
        click.echo(
            "The system runs on the wall clock: the trips begin now, in real time.", err=True
        )
    rounds = Rounds(trips, Script(trips, ids, events, day.noise), database)
    loop_s = await replay(rounds, send, pace)
    if out:
        run = await database.read(stored_run, router, area, rounds, loop_s, unread)
        run.write(out)
        print_summary(run.summary, out)
    else:
        decisions = await database.read(decisions_on, trips)
        accepted = sum(it.status == "accepted" for it in decisions.values())
        unusable = f"; {len(trips.unusable):,} rows were unusable" if len(trips.unusable) else ""
        click.echo(f"Accepted {accepted:,} of {len(trips):,} requests in {loop_s:.1f} s{unusable}")


def _require_zone_for_speeds(trips: Trips, known: list[Area]) -> None:
    for area in known:
        if area.speeds_timezone and trips.zone is None:
            msg = (
                f"The times of {trips.source} have no zone, but the speeds of area {area.name} go "
                f"by the hour. Give --timezone {area.speeds_timezone}."
            )
            raise InputError(msg)


async def _areas(database: Database, patience_s: float) -> list[Area]:
    for _ in range(round(patience_s)):
        if known := await database.read(areas.so_far):
            return known
        await asyncio.sleep(1)
    msg = "The store has no area. Start routing, or name the store that it uses."
    raise InputError(msg)


async def _vehicle_ids(database: Database, known: list[Area], patience_s: float) -> list[str]:
    """Return every vehicle's id. A system that has just started may still be adding them."""
    before: list[str] = []
    for _ in range(round(min(patience_s, _FLEET_WAIT_S) / _POLL_S)):
        fleets = [await database.read(vehicles.of_area, area.slot) for area in known]
        ids = [vehicle.vehicle_id for fleet in fleets for vehicle in fleet]
        if ids and ids == before:
            break
        before = ids
        await asyncio.sleep(_POLL_S)
    return before


def _sender(broker: Broker | None, url: str | None, key: str | None) -> Send:
    if url and key and url.startswith(("http://", "https://")):
        return partial(through_http, url, key)
    if broker and not url:
        return partial(through_kafka, broker)
    msg = "Give --kafka, or --url http://HOST:PORT with TRIPFIT_OPERATOR_KEY set."
    raise click.UsageError(msg, click.get_current_context())


def _database(url: str | None, folder: Path | None) -> Database:
    if folder and (folder / DATABASE_FILE).is_file():
        return Database(folder / DATABASE_FILE)
    if url and not folder:
        return Database(url)
    msg = f"Give --database-url, or a --data folder with {DATABASE_FILE}, to read results from."
    raise click.UsageError(msg, click.get_current_context())
