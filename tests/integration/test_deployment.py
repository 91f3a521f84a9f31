"""The commands and settings of the Compose file and the manifests, run as local processes."""

import re
import secrets
import subprocess
import sys
from collections import defaultdict
from contextlib import closing
from time import sleep

import httpx
import pytest

from stack import LocalKafka, free_port
from tests.support import deployment

pytestmark = pytest.mark.timeout(900)

KEY = secrets.token_hex(24)
RIDE = {
    "request_id": "r1",
    "pickup": {"lat": 50.0, "lon": 10.0},
    "dropoff": {"lat": 50.01, "lon": 10.01},
}


class Network:
    """Gives each `host:port` of the containers' network a port on loopback."""

    def __init__(self):
        self.ports = defaultdict(free_port)

    def translate(self, text, own_host):
        def local(match):
            host = own_host if match[1] in {"", "127.0.0.1"} else match[1]
            return f"127.0.0.1:{self.ports[host, match[2]]}"

        return re.sub(r"([\w.]*):(\d+)\b", local, text)


@pytest.fixture
def network():
    return Network()


@pytest.fixture
def compose_broker(network, tmp_path, kafka_process):  # noqa: ARG001 - skips where there is no Java
    """A broker with Compose's settings and no others."""
    service = deployment.compose_services(POSTGRES_PASSWORD="", TRIPFIT_OPERATOR_KEY="")["kafka"]
    with closing(LocalKafka(tmp_path / "logs")) as broker:
        (published,) = service["ports"]
        network.ports["kafka", published.rpartition(":")[2]] = broker.bootstrap.partition(":")[2]
        broker.settings = {
            name: network.translate(value, "kafka")
            for name, value in deployment.broker_settings(service).items()
        } | {"log.dirs": broker.settings["log.dirs"]}
        yield broker.start().wait_ready()


@pytest.fixture
def launch(service, network):
    """Return a starter of all of a container's replicas. Others reach it at the first."""

    def start(name, container, **replaced):
        settings = {key: network.translate(it, name) for key, it in container.settings.items()}
        settings |= {key: value for key, value in replaced.items() if key in settings}
        if "TRIPFIT_PORT" not in settings:
            return [service(*container.arguments, **settings).start()]
        assert settings["TRIPFIT_HOST"] == "0.0.0.0"  # noqa: S104 - or no other container reaches it
        ports = [network.ports[name, settings["TRIPFIT_PORT"]]]
        ports += [free_port() for _ in range(container.replicas - 1)]
        settings["TRIPFIT_HOST"] = "127.0.0.1"
        return [
            service(*container.arguments, **settings | {"TRIPFIT_PORT": str(port)}).start()
            for port in ports
        ]

    return start


@pytest.mark.usefixtures("compose_broker")
def test_the_compose_file_books_a_ride(launch, database_url):
    variables = {"POSTGRES_PASSWORD": "secret", "TRIPFIT_OPERATOR_KEY": KEY}
    containers = deployment.compose_containers(**variables)
    postgres = deployment.compose_services(**variables)["postgres"]["environment"]
    login = "postgresql://{POSTGRES_USER}:{POSTGRES_PASSWORD}@postgres:5432/{POSTGRES_DB}"
    urls = {container.settings["TRIPFIT_DATABASE_URL"] for container in containers.values()}
    assert urls == {login.format(**postgres)}

    (migrate,) = launch("migrate", containers.pop("migrate"), TRIPFIT_DATABASE_URL=database_url)
    assert migrate.wait() == 0
    running = {
        name: launch(name, container, TRIPFIT_DATABASE_URL=database_url)[0]
        for name, container in containers.items()
    }
    for name, process in running.items():
        process.wait_ready()
        assert health_check(containers[name], process) == 0

    assert book_a_ride(running["api"])["status"] == "accepted"

    for name, process in running.items():
        assert process.stop(timeout_s=30) == 0
        assert health_check(containers[name], process) != 0


def test_the_manifests_book_a_ride(launch, kafka, database_url, topic_prefix):
    containers = deployment.kubernetes_containers({"database-url": "", "operator-key": KEY})
    for container in containers.values():
        container.settings["TRIPFIT_TOPIC_PREFIX"] = topic_prefix
    local = {
        "TRIPFIT_KAFKA": kafka,
        "TRIPFIT_DATABASE_URL": database_url,
        "TRIPFIT_REPLICATION": "1",
    }

    # Kubernetes starts everything at once, so the services may well come before the migration.
    job = containers.pop("migrate")
    running = {name: launch(name, container, **local) for name, container in containers.items()}
    for name, replicas in running.items():
        wait_alive(replicas, containers[name].probe_paths[0])
    assert launch("migrate", job, **local)[0].wait() == 0

    # A standby must be ready too, or a rolling update would wait for ever.
    for name, replicas in running.items():
        for process in replicas:
            process.wait_ready()
            for path in containers[name].probe_paths:
                assert httpx.get(process.url + path, trust_env=False).status_code == 200

    assert book_a_ride(running["api"][-1])["status"] == "accepted"


def wait_alive(replicas, path):
    for process in replicas:
        while True:
            assert process.running, process.failure("did not wait for the migration")
            try:
                if httpx.get(process.url + path, trust_env=False).is_success:
                    break
            except httpx.TransportError:
                pass
            sleep(0.2)


def health_check(container, process):
    program, *arguments = container.health_command
    assert program == "python"
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=process.settings, capture_output=True, check=False
    ).returncode


def book_a_ride(api):
    headers = {"Authorization": f"Bearer {KEY}"}
    with httpx.Client(base_url=api.url, headers=headers, timeout=60, trust_env=False) as client:
        reply = client.post("/v1/requests", json=RIDE).raise_for_status().json()
        while reply["status"] == "pending":
            sleep(0.2)
            reply = client.get("/v1/requests/r1").raise_for_status().json()
    return reply
