"""What a release has stored opens, whole, in every later one.

Each store-N.sql.gz is the SQLite store after `a_morning`, at migration N. It is never rewritten.
`python -m tests.released.test_stores N` adds the present one.
"""

import gzip
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.live import at, on_a_line, point, ride, serving
from tripfit_cli.embedded import DATABASE_FILE

HERE = Path(__file__).parent
PLAN = on_a_line(vehicles=2, rebalance=True)
STATES = {
    "done": "completed",
    "riding": "on_board",
    "tomorrow": "scheduled",
    "too many": "rejected",
    "called off": "cancelled",
}


def a_morning(api):
    shift = {"shift_start": at(7200), "shift_end": at(9000), "return_to": point(0)}
    api.book(ride("done", 0, 1))
    api.command("POST", "/v1/vehicles", json={"vehicle_id": "bus", "capacity": 8, **shift})
    api.book(ride("riding", 1, 9, at_s=60))
    for name in ("tomorrow", "called off"):
        api.book(ride(name, at_s=86_400, booked_at=at(60)))
    api.command("DELETE", "/v1/requests/called off")
    api.book(ride("too many", at_s=200, passengers=9))
    api.command("PATCH", "/v1/sorter", json={"cutoff": 3})
    api.new_key("app", "an app")


@pytest.mark.parametrize("dump", sorted(HERE.glob("store-*.sql.gz")), ids=lambda it: it.name)
def test_a_released_store_opens_and_its_day_goes_on(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE_FILE)) as store:
        store.executescript(gzip.decompress(dump.read_bytes()).decode())
    with serving(tmp_path, PLAN) as api:
        rides = api.read("/v1/requests")["items"]
        assert {it["request_id"]: it["state"] for it in rides} == STATES
        assert api.book(ride("done", 0, 1))["dropoff_time"] == at(60)
        assert api.read("/v1/vehicles/bus")["shift_end"] == at(9000)
        assert api.read("/v1/sorter")["cutoff"] == 3
        assert "an app" in [it["name"] for it in api.read("/v1/keys")]
        api.book(ride("the day after", at_s=2 * 86_400))
        (figures,) = api.read("/v1/statistics")["areas"]
    assert (figures["completed"], figures["promises_broken"]) == (3, 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with serving(Path(folder), PLAN) as api:
            a_morning(api)
        with closing(sqlite3.connect(Path(folder, DATABASE_FILE))) as store:
            text = "\n".join(store.iterdump())
    with (HERE / f"store-{sys.argv[1]}.sql.gz").open("xb") as file:
        file.write(gzip.compress(text.encode(), mtime=0))
