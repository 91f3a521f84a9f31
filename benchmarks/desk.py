"""Times a day's view in Chromium with many rides stored, on SQLite and on Postgres."""

import statistics
import tempfile
import time
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from datetime import date, datetime, timedelta
from pathlib import Path

import click
from msgspec.structs import replace
from sqlalchemy import Connection

from stack import LocalPostgres, fresh_database
from tests.support.browser import Console, chromium
from tests.support.desk import MONDAY, add_van, book, local, villages
from tests.support.live import serving
from tripfit.messages import RiderDetails
from tripfit.store import deployment, requests, riders
from tripfit.store.database import Database, reachable
from tripfit.store.migrations import migrate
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
  return [performance.now() - began, document.querySelectorAll(".timeline .ride").length];
}"""


def _fill(connection: Connection, days: int, per_day: int, vans: int) -> None:
    """Store copies of one real ride, each with a rider of its own, on the days before it."""
    ride, decision, _ = requests.find(connection, ["first"])["first"]
    for day in range(1, days + 1):
        opens = datetime.fromisoformat(local("08:00")) - timedelta(days=day)
        rows = []
        for k in range(per_day):
            name, at = f"r{day}-{k}", opens + timedelta(hours=8 * k / per_day)
            rider = RiderDetails(f"Rider {name}", f"+43 676 {day:03}{k:04}")
            asked = replace(ride.request, request_id=name, pickup_time=at, rider=rider)
            (asked,) = riders.filed(connection, [asked], wall_ms())
            times = {
                "wished_time": at,
                "pickup_time": at,
                "dropoff_time": at + timedelta(hours=0.2),
            }
            own = {"request_id": name, "request": asked, "vehicle_id": f"Van {k % vans}"}
            rows.append((replace(ride, state="completed", **own, **times), decision))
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
        book(api, "first", "09:00")
        with api.services["api"].database.engine.begin() as connection:
            _fill(connection, days, per_day, vans)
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
        began_s = time.perf_counter()
        month = f"{date.fromisoformat(MONDAY) - timedelta(days=10):%Y-%m}"
        exported = api.get(f"/v1/months/{month}/rides.csv").raise_for_status().text.count("\n") - 1
        print(
            f"{name:<10}{per_day:>12}{statistics.median(times_ms):>11.0f}{max(times_ms):>12.0f}"
            f"{exported:>16}{time.perf_counter() - began_s:>7.1f}"
        )


@click.command()
@click.option("--rides", default=100_000, show_default=True)
@click.option("--days", default=30, show_default=True, type=click.IntRange(_DAYS_TIMED + 1))
def main(rides: int, days: int) -> None:
    """Print how long a day takes to show, and a month to export."""
    print("            rides a day  median ms  slowest ms  rides exported   in s")
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        _measure("SQLite", folder, folder / "store.sqlite", rides, days)
        server = cleanup.enter_context(LocalPostgres(folder))
        _measure("Postgres", folder, cleanup.enter_context(fresh_database(server.url)), rides, days)


if __name__ == "__main__":
    main()
