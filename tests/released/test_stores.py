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

from tests.released import morning
from tests.support.live import on_a_line, serving
from tripfit_cli.embedded import DATABASE_FILE

HERE = Path(__file__).parent
PLAN = on_a_line(vehicles=2, rebalance=True)


@pytest.mark.parametrize("dump", sorted(HERE.glob("store-*.sql.gz")), ids=lambda it: it.name)
def test_a_released_store_opens_and_its_day_goes_on(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE_FILE)) as store:
        store.executescript(gzip.decompress(dump.read_bytes()).decode())
    with serving(tmp_path, PLAN, keep_days=morning.KEEP_DAYS) as api:
        assert len(api.read("/v1/requests")["items"]) == len(morning.STATES)
        morning.assert_the_morning_is_whole(api)
        assert morning.let_two_days_pass(api) == (3, 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with serving(Path(folder), PLAN) as api:
            morning.a_morning(api)
        with closing(sqlite3.connect(Path(folder, DATABASE_FILE))) as store:
            text = "\n".join(store.iterdump())
    with (HERE / f"store-{sys.argv[1]}.sql.gz").open("xb") as file:
        file.write(gzip.compress(text.encode(), mtime=0))
