"""The options of running services. Each can also be set in the environment."""

from collections.abc import Collection
from functools import partial

import click

from tripfit.service.web import KEEP_ALIVE_S
from tripfit.store.deployment import ClockKind
from tripfit_cli.options import Decorator, choice, option, together

_POSITIVE = click.FloatRange(1e-6, 1e6)


def common_options(port: int) -> Decorator:
    """Add `--host`, `--port`, `--keep-alive`, `--clock` and `--log-level`."""
    return together(
        option("--host", default="127.0.0.1", text="Where to listen."),
        option("--port", type=click.IntRange(0, 65535), default=port, text="0 is any free one."),
        option(
            "--keep-alive",
            "keep_alive_s",
            type=click.IntRange(1, 86_400),
            default=KEEP_ALIVE_S,
            metavar="SECONDS",
            text="How long an idle connection is kept. Set it above a load balancer's.",
        ),
        option("--clock", **choice(ClockKind), text="With replay, requests tell the time."),
        option(
            "--log-level",
            type=click.Choice(["debug", "info", "warning"]),
            default="info",
            text="debug follows each request.",
        ),
    )


database_option = partial(
    option, "--database-url", metavar="URL", text="postgresql://USER:PASSWORD@HOST/NAME"
)
key_option = option("--operator-key", metavar="KEY", text="Best given in the environment.")
rate_option = option(
    "--rate-limit", type=_POSITIVE, default=200.0, text="Calls a second, for each key."
)
cap_option = option(
    "--max-open-bookings",
    type=click.IntRange(1, 10**9),
    metavar="N",
    text="For each app. By default there is no limit.",
)
keep_option = option(
    "--keep-days", type=_POSITIVE, default=30.0, text="How long finished trips are kept."
)
in_flight_option = option(
    "--in-flight",
    type=click.IntRange(1, 1000),
    default=128,
    text="Requests ranked and not yet decided.",
)


def from_environment(command: click.Command, but: Collection[str] = ()) -> click.Command:
    """Let TRIPFIT_SOME_NAME stand for each --some-name."""
    for each in command.params:
        if isinstance(each, click.Option) and each.opts[0] not in but:
            name = each.opts[0].lstrip("-").replace("-", "_").upper()
            each.envvar = each.envvar or f"TRIPFIT_{name}"
            each.show_envvar = True
    return command
