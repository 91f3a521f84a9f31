"""Times a day's view in Chromium with many rides stored, on SQLite and on Postgres."""

import secrets
import statistics
import tempfile
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from datetime import datetime, timedelta
from pathlib import Path

import click
from msgspec.structs import replace
from sqlalchemy import Connection, insert, select

from stack import LocalPostgres, fresh_database
from tests.support.browser import Console, chromium
from tests.support.desk import add_van, book, local, villages
from tests.support.live import serving
from tripfit.store import deployment, requests
from tripfit.store.database import Database, reachable
from tripfit.store.migrations import migrate
from tripfit.store.schema import riders
from tripfit.times import wall_ms

_RIDES_PER_VAN = 35
_DAYS_TIMED = 9
# From the click until the frame after that in which the day's rides are drawn.
_TURN_BACK = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const began = performance.now();
  document.querySelector("[aria-label='Previous day']").click();
  do await frame(); while (!document.querySelector(".timeline .ride"));
  await frame();
  const counted = document.querySelector("[data-id=Booked] b").textContent;
  return [performance.now() - began, Number(counted.replaceAll(",", ""))];
}"""


def _fill(connection: Connection, days_ago: int, count: int, vans: int) -> None:
    """Store a day of copies of one real ride, each with a rider of its own."""
    ride, decision, _ = requests.find(connection, ["first"])["first"]
    rider = connection.execute(select(riders)).first()._asdict()
    opens = datetime.fromisoformat(local("08:00")) - timedelta(days=days_ago)
    rows, refs = [], [secrets.token_hex(16) for _ in range(count)]
    for k, ref in enumerate(refs):
        at = opens + timedelta(hours=8 * k / count)
        asked = replace(ride.request, request_id=ref, pickup_time=at, rider_ref=ref)
        times = {"wished_time": at, "pickup_time": at, "dropoff_time": at + timedelta(minutes=12)}
        own = {"request_id": ref, "request": asked, "vehicle_id": f"Van {k % vans}"}
        rows.append((replace(ride, state="completed", **own, **times), decision))
    connection.execute(insert(riders), [rider | {"rider_ref": it, "about": it} for it in refs])
    connection.execute(*requests.deciding(connection, rows, wall_ms()))


def _measure(name: str, folder: Path, url: Path | str, rides: int, days: int) -> None:
    @asynccontextmanager
    async def store(_folder: Path, clock: deployment.ClockKind) -> AsyncIterator[Database]:
        with reachable(Database(url)) as database:
            await database.write(migrate)
            await database.write(deployment.join, clock)
            yield database

    per_day = -(-rides // days)
    vans = -(-per_day // _RIDES_PER_VAN)
    with serving(folder, villages(folder), store=store) as api, chromium() as browser:
        for k in range(vans):
            add_van(api, f"Van {k}")
        book(api, "first", "09:00", phone="+43 676 1234567")
        for days_ago in range(days, 0, -1):
            with api.services["api"].database.engine.begin() as connection:
                _fill(connection, days_ago, per_day, vans)
        console = Console(browser)
        console.open(api.base_url)
        console.go("Day")
        console.rows("Rides").wait_for()
        times_ms, drawn = zip(
            *(console.page.evaluate(_TURN_BACK) for _ in range(_DAYS_TIMED)), strict=True
        )
        if set(drawn) != {per_day}:
            msg = f"The days showed {drawn} rides, and not {per_day} each."
            raise click.ClickException(msg)
        print(f"{name:<10}{per_day:>12}{statistics.median(times_ms):>11.0f}{max(times_ms):>12.0f}")


@click.command()
@click.option("--rides", default=100_000, show_default=True)
@click.option("--days", default=30, show_default=True, type=click.IntRange(_DAYS_TIMED + 1))
def main(rides: int, days: int) -> None:
    """Print how long a day takes to show."""
    print("            rides a day  median ms  slowest ms")
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        _measure("SQLite", folder, folder / "store.sqlite", rides, days)
        server = cleanup.enter_context(LocalPostgres(folder))
        _measure("Postgres", folder, cleanup.enter_context(fresh_database(server.url)), rides, days)


if __name__ == "__main__":
    main()
