import re

import pytest

from stack import LocalKafka
from tests.support.deployment import COMPOSE, ROOT, broker_settings, compose_services

SECRETS = {"POSTGRES_PASSWORD": "the-password", "TRIPFIT_OPERATOR_KEY": "the-key"}
SERVICES = compose_services(**SECRETS)
OURS = ["routing", "sorter", "scheduler", "api"]


def test_the_file_fits_the_compose_schema(checker):
    checker("check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE)


def test_compose_itself_reads_the_file(client):
    if client("docker", "compose", "version").returncode != 0:
        pytest.skip("docker has no compose plugin")
    done = client("docker", "compose", "--file", COMPOSE, "config", "--services", **SECRETS)
    assert sorted(done.stdout.split()) == sorted(SERVICES), done.stderr


@pytest.mark.parametrize("name", SECRETS)
def test_a_secret_has_no_default(name):
    assert set(re.findall(rf"\$\{{{name}(..)", COMPOSE.read_text())) == {":?"}


def test_only_the_api_gets_the_operator_key():
    holders = [name for name, it in SERVICES.items() if "the-key" in it["environment"].values()]
    assert holders == ["api"]


def test_ports_are_published_on_loopback_only_and_routing_s_not_at_all():
    published = {name: it["ports"] for name, it in SERVICES.items() if "ports" in it}
    assert set(published) == {"kafka", "postgres", "api"}
    assert all(port.startswith("127.0.0.1:") for ports in published.values() for port in ports)


@pytest.mark.parametrize("name", ["kafka", "postgres", *OURS])
def test_a_server_is_watched_and_restarted(name):
    assert SERVICES[name]["healthcheck"]["test"][0] == "CMD"
    assert SERVICES[name]["restart"] == "unless-stopped"


@pytest.mark.parametrize("name", OURS)
def test_a_service_starts_after_the_migration_and_has_time_to_drain(name):
    service = SERVICES[name]
    assert service["command"] == ["run", name]
    assert service["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
    assert int(service["stop_grace_period"].removesuffix("s")) > 20


def test_the_stores_keep_their_data_on_volumes():
    log_dirs = broker_settings(SERVICES["kafka"])["log.dirs"]
    assert SERVICES["kafka"]["volumes"] == [f"kafka:{log_dirs}"]
    assert SERVICES["postgres"]["volumes"] == ["postgres:/var/lib/postgresql/data"]


def test_the_broker_is_the_one_that_is_tested():
    version = SERVICES["kafka"]["image"].removeprefix("apache/kafka:")
    assert f"<kafka.version>{version}<" in (ROOT / "stack/pom.xml").read_text()
    assert LocalKafka.FOR_TESTS.items() <= broker_settings(SERVICES["kafka"]).items()
