"""Says why an attempt failed."""

import logging
from traceback import format_exception_only

from sqlalchemy.exc import DBAPIError

from tripfit.store.fencing import DeposedError
from tripfit.store.requests import DecidedElsewhereError
from tripfit.times import wall_ms

_REPEAT_MS = 60_000  # How often a lasting failure is logged.

_log = logging.getLogger(__name__)


def cause_of(error: BaseException) -> str:
    """Return one line, without the statement that a database refused."""
    error = _first(error)
    cause = error.orig if isinstance(error, DBAPIError) else error
    return " ".join("".join(format_exception_only(cause)).split())


def is_routine(error: BaseException) -> bool:
    """Tell whether it only means that another worker was quicker, or an area has changed."""
    return isinstance(_first(error), DeposedError | DecidedElsewhereError)


def _first(error: BaseException) -> BaseException:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return error


class FailureLog:
    """Logs each cause, but one that lasts only now and then."""

    def __init__(self, worker_id: str) -> None:
        self._worker_id, self._cause, self._logged_ms = worker_id, "", 0

    def __call__(self, error: BaseException, waiting_for: str) -> None:
        """Log a failure."""
        cause = cause_of(error)
        if cause != self._cause or wall_ms() - self._logged_ms > _REPEAT_MS:
            self._cause, self._logged_ms = cause, wall_ms()
            details = {"worker": self._worker_id, "waiting_for": waiting_for}
            traceback = error if _log.isEnabledFor(logging.DEBUG) else None
            _log.warning("Trying again after %s", cause, extra=details, exc_info=traceback)

    def forget(self) -> None:
        """Have the next failure logged, whatever it is."""
        self._cause = ""
