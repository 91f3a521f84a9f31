"""Mutual TLS and SASL, with each service allowed only what docs/operations.md says it needs."""

import asyncio
import re
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from aiokafka import AIOKafkaClient
from aiokafka.protocol.admin import CreateAclsRequest, DeleteAclsRequest

from stack import LocalKafka, free_port
from tests.support.deployed import DEMO, ROLES, Deployment
from tests.support.live import eventually, ride

MANUAL = Path(__file__).parents[2] / "docs/operations.md"
PREFIX = "secured-"

# Kafka's codes.
TOPIC, GROUP = 2, 3
LITERAL, PREFIXED = 3, 4
READ, WRITE, CREATE, ALTER, DESCRIBE = 3, 4, 5, 7, 8
DENY, ALLOW = 2, 3


def certify(folder, name):
    """Make a certificate for loopback that is its own authority. Return its file and its key's."""
    cert, key = folder / f"{name}.crt", folder / f"{name}.key"
    new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key]
    subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = ["openssl", "req", "-x509", "-days", "1", *new_key, *subject, "-out", cert]
    subprocess.run(command, check=True, capture_output=True)
    return cert, key


def documented_rights(role):
    (row,) = re.findall(rf"^\| {role} \|(.*-readers.*)\|$", MANUAL.read_text(), re.MULTILINE)
    reads, writes, groups = (re.findall(r"`(.+?)`", cell) for cell in row.split("|"))
    yield from ((TOPIC, PREFIX, PREFIXED, operation) for operation in (CREATE, ALTER))
    yield from ((TOPIC, PREFIX + name, LITERAL, READ) for name in reads)
    yield from ((TOPIC, PREFIX + name, LITERAL, WRITE) for name in writes)
    yield from ((GROUP, PREFIX + name, LITERAL, READ) for name in groups)
    if role == "api":
        assert "the API needs Describe on every group" in MANUAL.read_text()
        yield GROUP, PREFIX, PREFIXED, DESCRIBE


async def tell_broker(bootstrap, requests):
    client = AIOKafkaClient(bootstrap_servers=bootstrap)
    await client.bootstrap()
    for request in requests:
        response = await client.send(client.get_random_node(), request)
        results = getattr(response, "creation_responses", None) or response.filter_responses
        assert [code for code, *_ in results] == [0]
    await client.close()


def documented_grants():
    for role in ROLES:
        for *resource, operation in documented_rights(role):
            yield CreateAclsRequest(*resource, f"User:{role}", "*", operation, ALLOW)


@pytest.fixture(scope="module")
def secured(tmp_path_factory, kafka_process):  # noqa: ARG001 - skips where there is no Java
    """A broker, and the settings for its secured listener. Its plain one may do anything."""
    folder, address = tmp_path_factory.mktemp("secured"), f"127.0.0.1:{free_port()}"
    (cert, key), (client_cert, client_key) = certify(folder, "broker"), certify(folder, "client")
    (store := folder / "broker.pem").write_text(key.read_text() + cert.read_text())
    users = " ".join(f'user_{role}="secret of {role}"' for role in ROLES)
    login = f"org.apache.kafka.common.security.plain.PlainLoginModule required {users};"
    with closing(LocalKafka(folder)) as broker:
        broker.settings |= {
            "listeners": f"{broker.settings['listeners']},SASL_SSL://{address}",
            "listener.security.protocol.map": (
                "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL"
            ),
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": str(store),
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": str(client_cert),
            "sasl.enabled.mechanisms": "PLAIN",
            "listener.name.sasl_ssl.ssl.client.auth": "required",
            "listener.name.sasl_ssl.plain.sasl.jaas.config": login,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS",
        }
        asyncio.run(tell_broker(broker.start().wait_ready().bootstrap, documented_grants()))
        settings = {
            "TRIPFIT_KAFKA": address,
            "TRIPFIT_KAFKA_SECURITY": "SASL_SSL",
            "TRIPFIT_KAFKA_CA_FILE": str(cert),
            "TRIPFIT_KAFKA_CERT_FILE": str(client_cert),
            "TRIPFIT_KAFKA_KEY_FILE": str(client_key),
        }
        yield broker, settings


class SecuredDeployment(Deployment):
    def start(self, role, **settings):
        login = {"TRIPFIT_KAFKA_USERNAME": role, "TRIPFIT_KAFKA_PASSWORD": f"secret of {role}"}
        return super().start(role, **login | settings)


def lose_the_group_and_find_it_again(system, broker):
    first, second = system.parts["scheduler"], system.start("scheduler").wait_ready()
    denial = GROUP, f"{PREFIX}candidates-readers", LITERAL, "User:scheduler", "*", READ, DENY
    asyncio.run(tell_broker(broker.bootstrap, [CreateAclsRequest(*denial)]))
    time.sleep(3)
    for scheduler in (first, second):
        eventually(lambda it=scheduler: not it.is_ready(), timeout_s=30)
        assert "GroupAuthorizationFailed" in scheduler.log.read_text()
    asyncio.run(tell_broker(broker.bootstrap, [DeleteAclsRequest(*denial)]))

    for number, leaving in enumerate([None, first, second]):  # Each of the two has joined again.
        if leaving:
            leaving.stop()
        system.produce("requests", [ride(name := f"r{number}")])
        eventually(lambda it=name: system.api.get(f"/v1/requests/{it}").is_success, timeout_s=30)
        first.start()
    assert system.api.read("/v1/statistics")["areas"][0]["requests"] == 4


def test_it_runs_on_the_documented_rights_and_says_why_it_is_refused(
    secured, service, database_url
):
    broker, settings = secured
    system = SecuredDeployment(service, broker.bootstrap, database_url, PREFIX, **DEMO, **settings)
    bus = {"vehicle_id": "bus", "capacity": 30}
    assert system.api.command("POST", "/v1/vehicles", json=bus).is_success
    assert system.api.book(ride("class", passengers=30))["vehicle_id"] == "bus"
    for topic in ("requests", "routed", "candidates"):
        system.produce(topic, [b"{broken"])
    eventually(lambda: len(system.api.read("/v1/dead-letters")["items"]) == 3)
    eventually(lambda: system.api.read("/v1/statistics")["unrouted"] == 0)
    lose_the_group_and_find_it_again(system, broker)

    mistakes = {
        "Invalid username or password": {"TRIPFIT_KAFKA_PASSWORD": "a wrong secret"},
        "certificate verify failed": {"TRIPFIT_KAFKA_CA_FILE": settings["TRIPFIT_KAFKA_CERT_FILE"]},
        "AuthorizationFailed": {
            "TRIPFIT_KAFKA_USERNAME": "sorter",
            "TRIPFIT_KAFKA_PASSWORD": "secret of sorter",
        },
    }
    for words, mistake in mistakes.items():
        refused = system.start("api", **mistake)
        eventually(lambda it=refused, words=words: words in it.log.read_text())
        assert not refused.is_ready()
        assert refused.stop() == 0
        assert "secret" not in refused.log.read_text()
