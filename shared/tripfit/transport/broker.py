"""How to reach Kafka."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from tripfit.errors import InputError
from tripfit.messages import Topic

Security = Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"]
Isolation = Literal["read_committed", "read_uncommitted"]
Mechanism = Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Broker:
    """A cluster, and one deployment's topics on it. docs/operations.md explains each field."""

    servers: str
    topic_prefix: str = ""
    replication: int = 1
    min_in_sync: int | None = None
    max_message_bytes: int | None = None
    request_partitions: int = 1
    failover_s: float = 6.0
    isolation: Isolation = "read_committed"
    security: Security = "PLAINTEXT"
    mechanism: Mechanism = "PLAIN"
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[^\s,/]+:\d{1,5}(,[^\s,/]+:\d{1,5})*", self.servers):
            msg = f"Kafka's address is {self.servers!r}. Give HOST:PORT, or several with commas."
            raise InputError(msg)
        if not re.fullmatch(r"[\w.-]{0,200}", self.topic_prefix, re.ASCII):
            msg = f"The topic prefix is {self.topic_prefix!r}. Use letters, digits, '.', '_', '-'."
            raise InputError(msg)
        if (self.min_in_sync or 0) > self.replication:
            wanted, most = self.min_in_sync, self.replication
            msg = f"--min-in-sync is {wanted}. Give at most --replication, which is {most}."
            raise InputError(msg)
        if "SASL" in self.security and not (self.username and self.password):
            msg = f"{self.security} needs TRIPFIT_KAFKA_USERNAME and TRIPFIT_KAFKA_PASSWORD."
            raise InputError(msg)

    def name(self, topic: Topic) -> str:
        """Return what a topic is called on this cluster."""
        return self.topic_prefix + topic

    def group(self, topic: Topic) -> str:
        """Return the name of the consumer group that reads a topic."""
        return f"{self.name(topic)}-readers"

    def client_options(self) -> dict[str, Any]:
        """Return the arguments that every aiokafka client takes."""
        from aiokafka.helpers import create_ssl_context

        tls = None
        if "SSL" in self.security:
            try:
                tls = create_ssl_context(
                    cafile=self.ca_file, certfile=self.cert_file, keyfile=self.key_file
                )
            except OSError as error:
                files = ", ".join(filter(None, (self.ca_file, self.cert_file, self.key_file)))
                msg = f"Kafka's TLS files ({files}) cannot be used: {error}. Give PEM files."
                raise InputError(msg) from error
        return {
            "bootstrap_servers": self.servers.split(","),
            "client_id": "tripfit",
            "metadata_max_age_ms": 5000,  # How soon a new area's partition is noticed.
            "security_protocol": self.security,
            "ssl_context": tls,
            "sasl_mechanism": self.mechanism,
            "sasl_plain_username": self.username,
            "sasl_plain_password": self.password,
        }
