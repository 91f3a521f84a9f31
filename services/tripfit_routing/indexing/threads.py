"""Works on two cores. The work is cut the same way on one, so the result is the same."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def both(work: Callable[[int], T]) -> tuple[T, T]:
    """Return `work(0)` and `work(1)`. Neither may write what the other reads."""
    if _cores() == 1:
        return work(0), work(1)
    with ThreadPoolExecutor(1, "indexing") as pool:
        second = pool.submit(work, 1)
        return work(0), second.result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
