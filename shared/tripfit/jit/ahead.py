"""Lets other processes compile the kernels that this one will need later."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, cast

from numba.core import event

from tripfit.jit.shelves import CACHED
from tripfit.jit.units import Unit

Job = Callable[[], object]


@contextmanager
def compiling_ahead(*jobs: Job) -> Iterator[None]:
    """If a kernel has to be compiled meanwhile, run each job in a process of its own.

    A job calls kernels, which this process then finds in the cache. One that fails costs only
    time. None outlives the block.
    """
    with ExitStack() as running:
        starter = _Starter(list(jobs) if _cores() > 1 else [], running)
        with event.install_listener("numba:compile", starter):
            yield


class _Starter(event.Listener):  # type: ignore[misc]
    def __init__(self, jobs: list[Job], running: ExitStack) -> None:
        self._jobs, self._running = jobs, running

    def on_start(self, compilation: event.Event) -> None:
        while self._jobs and isinstance(compilation.data["dispatcher"], Unit):
            with suppress(OSError):
                self._running.enter_context(_process(self._jobs.pop()))

    def on_end(self, compilation: event.Event) -> None:
        """Leave them running: more kernels follow."""


@contextmanager
def _process(job: Job) -> Iterator[None]:
    # multiprocessing would run the user's script again, or fork a process that has threads.
    settings = {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "TRIPFIT_CACHE": str(CACHED.parent),
    }
    with subprocess.Popen(  # noqa: S603
        [sys.executable, "-P", "-c", f"from {__name__} import work; work()"],
        bufsize=0,
        env=os.environ | settings,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            cast("IO[bytes]", process.stdin).write(pickle.dumps(job))
            yield
        finally:
            process.kill()


def work() -> None:
    """Do the job that comes on stdin, but end as soon as the process that sent it does."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    gc.disable()
    job = pickle.load(sys.stdin.buffer)  # noqa: S301
    threading.Thread(target=watch, daemon=True).start()
    job()
    os._exit(0)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
