"""Tells the user why a first run is silent for so long."""

import logging

import click
from numba.core import event

_NOTICE = "compiling for this machine. This can take a minute; later runs skip it."

_log = logging.getLogger(__name__)


class _Notice(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self._given = False

    def on_start(self, compilation: event.Event) -> None:
        # A user's own compiled measure may have no cache, and the notice would then be untrue.
        ours = compilation.data["dispatcher"].py_func.__module__.startswith("tripfit")
        if ours and not self._given:
            self._given = True
            if _log.hasHandlers():  # A service, whose lines are all JSON.
                _log.info(_NOTICE)
            else:
                click.echo(f"tripfit: {_NOTICE}", err=True)

    def on_end(self, compilation: event.Event) -> None:
        """Say nothing: more kernels may follow."""


def announce_compiling() -> None:
    """Print one line on stderr when the first kernel turns out not to be in the cache."""
    event.register("numba:compile", _Notice())
