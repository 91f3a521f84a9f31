"""The four services on Manhattan, as processes beside a real broker and database."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil

from benchmarks.inputs import manhattan
from stack import Service

ROLES = ("routing", "sorter", "scheduler", "api")


def start_services(cleanup: ExitStack, logs: Path, settings: Mapping[str, str]) -> list[Service]:
    """Start one of each, and wait until all are ready."""
    settings = {"TRIPFIT_MAP": str(manhattan()), **settings}
    services = [Service(role, logs, ["run", role], settings) for role in ROLES]
    for service in services:
        cleanup.enter_context(closing(service)).start()
    return [service.wait_ready(900) for service in services]


def cpu_s(pids: Iterable[int]) -> np.ndarray:
    """Return the CPU time of some processes, each with its children."""
    roots = map(psutil.Process, pids)
    return np.array([sum(sum(it.cpu_times()[:4]) for it in (p, *p.children())) for p in roots])
