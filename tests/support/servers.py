"""Fixtures of a real broker and database.

They are those named in the environment, else containers, else local processes.
"""

import os
import secrets
from contextlib import closing
from functools import partial

import pytest

from stack import LocalKafka, LocalPostgres, NotInstalledError, fresh_database
from tests.support.deployed import Deployment


@pytest.fixture(scope="session")
def kafka(request):
    """The broker's bootstrap servers."""
    if running := os.environ.get("TRIPFIT_TEST_KAFKA"):
        yield running
    elif request.getfixturevalue("has_engine"):
        from testcontainers.community.kafka import KafkaContainer

        container = KafkaContainer().with_kraft()
        for name, value in LocalKafka.FOR_TESTS.items():
            container.with_env(f"KAFKA_{name.upper().replace('.', '_')}", value)
        with container:
            yield container.get_bootstrap_server()
    else:
        yield request.getfixturevalue("kafka_process").bootstrap


@pytest.fixture(scope="session")
def postgres(request):
    """The URL of a user who may create databases. Tests take `database_url` instead."""
    if running := os.environ.get("TRIPFIT_TEST_POSTGRES"):
        yield running
    elif request.getfixturevalue("has_engine"):
        from testcontainers.community.postgres import PostgresContainer

        with PostgresContainer("postgres:15", driver="psycopg") as container:
            yield container.get_connection_url(driver=None)
    else:
        yield request.getfixturevalue("postgres_process").url


@pytest.fixture
def topic_prefix():
    """What keeps this test's topics and groups apart from all others."""
    return f"test-{secrets.token_hex(4)}-"


@pytest.fixture
def database_url(postgres):
    with fresh_database(postgres) as url:
        yield url


@pytest.fixture
def local_kafka(kafka_process):
    """A broker that the test may kill or pause. It is put right afterwards."""
    yield kafka_process
    _revive(kafka_process)


@pytest.fixture
def local_postgres(postgres_process):
    """A server that the test may kill or pause. It is put right afterwards."""
    yield postgres_process
    _revive(postgres_process)


@pytest.fixture
def local_database_url(local_postgres):
    with fresh_database(local_postgres.url) as url:
        yield url
        _revive(local_postgres)


@pytest.fixture(scope="session")
def has_engine():
    import docker

    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


@pytest.fixture(scope="session")
def kafka_process(tmp_path_factory, unavailable):
    yield from _run_locally(LocalKafka, tmp_path_factory, unavailable)


@pytest.fixture(scope="session")
def postgres_process(tmp_path_factory, unavailable):
    yield from _run_locally(LocalPostgres, tmp_path_factory, unavailable)


def _run_locally(kind, tmp_path_factory, unavailable):
    try:
        server = kind(tmp_path_factory.mktemp("logs"))
    except NotInstalledError as error:
        unavailable(str(error))
    with server:
        yield server


def _revive(server):
    server.resume()
    server.start().wait_ready()


@pytest.fixture
def deploy(kafka, database_url, topic_prefix, service):
    """Return what starts the four services with some settings, and waits until they are ready."""
    return partial(Deployment, service, kafka, database_url, topic_prefix)
