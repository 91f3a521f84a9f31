"""`tripfit serve` on Manhattan, as a process whose work is measured from outside."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.calls import Caller
from benchmarks.inputs import manhattan
from benchmarks.versions import Version
from stack import Service


class Served(NamedTuple):
    """A running system with no vehicles yet."""

    operator: Caller
    process: psutil.Process

    @property
    def cpu_ms(self) -> float:
        """All the CPU time that it has taken."""
        return 1000 * sum(self.process.cpu_times()[:2])

    @property
    def bytes_written(self) -> int:
        """All that it has written to its disk. Linux alone tells."""
        return self.process.io_counters().write_bytes


@contextmanager
def serving(version: Version, *options: str) -> Iterator[Served]:
    """Start a version on an empty store."""
    key = secrets.token_urlsafe()
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["serve", "--map", str(manhattan()), "--data", folder, "--rate-limit", "100000"]
        settings = version.settings | {"TRIPFIT_OPERATOR_KEY": key}
        with closing(Service("serve", Path(folder), [*arguments, *options], settings)) as service:
            service.start().wait_ready(900)
            yield Served(Caller(service.url, key), psutil.Process(service.pid))
