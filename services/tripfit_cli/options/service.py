"""The options of running services. Each can also be set in the environment."""

from collections.abc import Collection
from functools import partial
from typing import Any, get_args

import click

from tripfit.store.deployment import ClockKind
from tripfit.transport.broker import Broker, Mechanism, Security
from tripfit_cli.options import Decorator, gathered, together

_POSITIVE = click.FloatRange(1e-6, 1e6)
_FILE = click.Path(exists=True, dir_okay=False)


def _option(*names: str, text: str, **more: Any) -> Decorator:  # noqa: ANN401
    return click.option(*names, help=text, show_default=True, **more)


def _choice(literal: object) -> dict[str, Any]:
    return {"type": click.Choice(get_args(literal)), "default": get_args(literal)[0]}


def common_options(port: int) -> Decorator:
    """Add `--host`, `--port`, `--clock` and `--log-level`."""
    return together(
        _option("--host", default="127.0.0.1", text="Where to listen."),
        _option("--port", type=click.IntRange(0, 65535), default=port, text="0 is any free one."),
        _option("--clock", **_choice(ClockKind), text="With replay, requests tell the time."),
        _option(
            "--log-level",
            type=click.Choice(["debug", "info", "warning"]),
            default="info",
            text="debug follows each request.",
        ),
    )


database_option = partial(
    _option, "--database-url", metavar="URL", text="postgresql://USER:PASSWORD@HOST/NAME"
)
key_option = _option("--operator-key", metavar="KEY", text="Best given in the environment.")
rate_option = _option(
    "--rate-limit", type=_POSITIVE, default=200.0, text="Calls a second, for each key."
)
keep_option = _option(
    "--keep-days", type=_POSITIVE, default=30.0, text="How long finished trips are kept."
)
in_flight_option = _option(
    "--in-flight",
    type=click.IntRange(1, 1000),
    default=128,
    text="Requests ranked and not yet decided.",
)


def broker_options(*, required: bool = True) -> Decorator:
    """Add the options of Kafka, and pass them on as `broker`: None without `--kafka`."""
    count = click.IntRange(1, 1000)
    return together(
        _option("--kafka", "servers", metavar="HOST:PORT", required=required, text="The brokers."),
        _option("--topic-prefix", default="", text="For deployments that share a cluster."),
        _option("--replication", type=count, default=1, text="For the topics that are created."),
        _option("--request-partitions", type=count, default=1, text="Routing's copies share them."),
        _option(
            "--failover",
            "failover_s",
            type=click.FloatRange(1, 300),
            default=6.0,
            metavar="SECONDS",
            text="The silence after which a standby takes over.",
        ),
        _option("--kafka-security", "security", **_choice(Security), text="TLS, SASL, or both."),
        _option("--kafka-mechanism", "mechanism", **_choice(Mechanism), text="For SASL."),
        _option("--kafka-username", "username", text="For SASL."),
        _option("--kafka-password", "password", text="Best given in the environment."),
        _option("--kafka-ca-file", "ca_file", type=_FILE, text="For TLS with your own authority."),
        _option("--kafka-cert-file", "cert_file", type=_FILE, text="For mutual TLS."),
        _option("--kafka-key-file", "key_file", type=_FILE, text="For mutual TLS."),
        gathered("broker", Broker, lambda **given: Broker(**given) if given["servers"] else None),
    )


def from_environment(command: click.Command, but: Collection[str] = ()) -> click.Command:
    """Let TRIPFIT_SOME_NAME stand for each --some-name."""
    for option in command.params:
        if isinstance(option, click.Option) and option.opts[0] not in but:
            name = option.opts[0].lstrip("-").replace("-", "_").upper()
            option.envvar = option.envvar or f"TRIPFIT_{name}"
            option.show_envvar = True
    return command
