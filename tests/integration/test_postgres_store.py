from contextlib import closing
from urllib.parse import urlsplit

import pytest
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from stack import free_port
from tests.contracts.store import *  # noqa: F403
from tests.contracts.store import take_over
from tripfit.store import fencing
from tripfit.store.database import Database


@pytest.fixture
def database_at(database_url):
    return database_url


@pytest.mark.timeout(15)  # Shorter than Postgres would take to end the transaction by itself.
async def test_a_scheduler_frozen_in_a_transaction_neither_blocks_its_standby_nor_commits(database):
    claim = await take_over(database)
    with database.engine.connect() as frozen:
        fencing.write_fenced(frozen, claim, progress="{}")
        assert (await take_over(database)).epoch == claim.epoch + 1
        with pytest.raises(OperationalError):
            frozen.commit()


async def setting_at(url, name):
    with closing(Database(url)) as database:
        return await database.read(lambda connection: connection.scalar(text(f"SHOW {name}")))


@pytest.mark.parametrize("hosts", ["127.0.0.1:{dead},{live}", "{live},[::1]:{dead}"])
async def test_a_url_may_list_several_hosts(database_url, hosts):
    live = urlsplit(database_url).netloc.rpartition("@")[2]
    url = database_url.replace(live, hosts.format(dead=free_port(), live=live))
    assert await setting_at(f"{url}?application_name=a%2Cb", "application_name") == "a,b"


async def test_the_urls_own_options_are_kept_and_the_rest_are_set(database_url):
    name = "idle_in_transaction_session_timeout"
    assert await setting_at(database_url, name) == "20s"
    assert await setting_at(f"{database_url}?options=-c%20{name}%3D7s", name) == "7s"
