"""Shows tripfit's own warnings as plain lines, or in a service's log."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import tripfit
import tripfit_cli
from tripfit.errors import InputWarning

_ROOTS = {Path(str(package.__file__)).parent.parent for package in (tripfit, tripfit_cli)}

_log = logging.getLogger(__name__)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show them so for a while. Other packages' warnings stay as they are."""
    usual_show, usual_format = warnings.showwarning, warnings.formatwarning

    def show(message: Warning | str, category: type[Warning], filename: str, *more: Any) -> None:  # noqa: ANN401
        if not _is_ours(category, filename):
            usual_show(message, category, filename, *more)
        elif level := _log_level():
            from tripfit.service.logs import log_json_lines

            log_json_lines(level)  # A service reads its files before it opens its log.
            _log.warning("%s", message)
        else:
            click.echo(f"tripfit: {' '.join(str(message).splitlines())}", err=True)

    # Once the log is open it takes the warnings itself, in these words.
    def words(message: Warning | str, category: type[Warning], filename: str, *more: Any) -> str:  # noqa: ANN401
        ours = _is_ours(category, filename)
        return str(message) if ours else usual_format(message, category, filename, *more)

    with warnings.catch_warnings():
        warnings.showwarning, warnings.formatwarning = show, words  # type: ignore[assignment]
        try:
            yield
        finally:
            warnings.formatwarning = usual_format


def _is_ours(category: type[Warning], filename: str) -> bool:
    inside = any(
        it.name.startswith("tripfit") and it.parent in _ROOTS for it in Path(filename).parents
    )
    return issubclass(category, InputWarning) or (inside and issubclass(category, UserWarning))


def _log_level() -> str | None:
    context = click.get_current_context(silent=True)
    return context.params.get("log_level") if context else None
