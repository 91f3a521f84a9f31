"""Tells the operator of the fields that were passed over, without filling the log."""

import logging
import time
from collections.abc import Sequence

_QUIET_S = 60.0
_MOST_NAMES = 20

_log = logging.getLogger(__name__)


class UnreadLog:
    """Logs at most one line a minute for each source."""

    def __init__(self) -> None:
        self._quiet_until_s: dict[str, float] = {}

    def note(self, source: str, names: Sequence[str]) -> None:
        """Name the fields, if any, of one message from a topic or to a route."""
        if names and (now_s := time.monotonic()) >= self._quiet_until_s.get(source, now_s):
            self._quiet_until_s[source] = now_s + _QUIET_S
            details = {"source": source, "fields": names[:_MOST_NAMES]}
            _log.warning("Ignored unknown fields", extra=details)
