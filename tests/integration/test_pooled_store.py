"""The store's contract through PgBouncer, and a deployment on it."""

import pytest
from sqlalchemy import text

from stack import LocalPgBouncer, NotInstalledError
from tests.contracts.store import *  # noqa: F403
from tests.support.deployed import DEMO, Deployment
from tests.support.live import ride


@pytest.fixture(params=["session", "transaction"])
def database_at(request, database_url, tmp_path, unavailable):
    try:
        pooler = LocalPgBouncer(tmp_path, database_url, request.param)
    except NotInstalledError as error:
        unavailable(str(error))
    with pooler:
        yield pooler.url


async def test_a_transaction_has_its_time_out_and_leaves_it_to_no_other_client(database):
    def time_out(connection):
        return connection.scalar(text("SHOW idle_in_transaction_session_timeout"))

    for _ in range(8):
        assert (await database.write(time_out), await database.read(time_out)) == ("20s", "0")


def test_a_deployment_books_rides(database_at, service, kafka, topic_prefix):
    system = Deployment(service, kafka, database_at, topic_prefix, **DEMO)
    for number in range(20):  # psycopg would prepare a statement at its fifth use.
        assert system.api.book(ride(f"r{number}", at_s=60 * number))["status"] == "accepted"
    for part in system.parts.values():
        assert "Trying again" not in part.log.read_text()
