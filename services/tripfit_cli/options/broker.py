"""The options of Kafka."""

import click

from tripfit.transport.broker import Broker, Isolation, Mechanism, Security
from tripfit_cli.options import Decorator, choice, gathered, option, together

_FILE = click.Path(exists=True, dir_okay=False)


def broker_options(*, required: bool = True) -> Decorator:
    """Add the options of Kafka, and pass them on as `broker`: None without `--kafka`."""
    count = click.IntRange(1, 1000)
    return together(
        option("--kafka", "servers", metavar="HOST:PORT", required=required, text="The brokers."),
        option("--topic-prefix", default="", text="For deployments that share a cluster."),
        option("--replication", type=count, default=1, text="For the topics that are created."),
        option(
            "--min-in-sync",
            type=count,
            text="Replicas that must have each record.  [default: of three or more, a majority]",
        ),
        option(
            "--max-message-bytes",
            type=click.IntRange(2**19, 2**30),
            text="For the topics that are created.  [default: the broker's]",
        ),
        option("--request-partitions", type=count, default=1, text="Routing's copies share them."),
        option(
            "--failover",
            "failover_s",
            type=click.FloatRange(1, 300),
            default=6.0,
            metavar="SECONDS",
            text="The silence after which a standby takes over.",
        ),
        option(
            "--kafka-isolation",
            "isolation",
            **choice(Isolation),
            text="Whether to wait for other producers' transactions.",
        ),
        option("--kafka-security", "security", **choice(Security), text="TLS, SASL, or both."),
        option("--kafka-mechanism", "mechanism", **choice(Mechanism), text="For SASL."),
        option("--kafka-username", "username", text="For SASL."),
        option("--kafka-password", "password", text="Best given in the environment."),
        option("--kafka-ca-file", "ca_file", type=_FILE, text="For TLS with your own authority."),
        option("--kafka-cert-file", "cert_file", type=_FILE, text="For mutual TLS."),
        option("--kafka-key-file", "key_file", type=_FILE, text="For mutual TLS."),
        gathered("broker", Broker, lambda **given: Broker(**given) if given["servers"] else None),
    )
