import sqlite3

import pytest

from tests.contracts.store import *  # noqa: F403
from tripfit.errors import InputError
from tripfit.store.database import Database


@pytest.fixture
def database_at(tmp_path):
    return tmp_path / "tripfit.sqlite"


def test_a_sqlite_without_returning_is_refused_at_the_start(database_at, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(InputError, match=r"has SQLite 3\.34\.1\. Use one with SQLite 3\.35"):
        Database(database_at)
