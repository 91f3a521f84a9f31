import signal

import psutil
import pytest

from tests.support.live import eventually

pytestmark = pytest.mark.slow

AHEAD = """
import time
from functools import partial
from tripfit.jit import ahead, shelves

ahead._cores = lambda: 2
"""


def test_a_job_fills_the_cache_and_one_that_fails_does_no_harm(toy):
    script = """
job = partial(exec, "from toy.outer import triple; triple(1)")
with ahead.compiling_ahead(job, partial(int, "not a number")):
    checked(1)
    while all(it.suffix == ".lock" for it in shelves.CACHED.glob("*.triple-*")):
        time.sleep(0.05)
print(triple(5))
"""
    assert toy.run(AHEAD + script) == (["15"], ["checked"])


def test_no_process_starts_if_nothing_is_compiled_and_none_outlives_the_block(toy):
    script = """
import psutil
with ahead.compiling_ahead(partial(time.sleep, 600)):
    checked(1)
    print(len(psutil.Process().children()))
print(len(psutil.Process().children()))
"""
    assert [toy.run(AHEAD + script)[0] for _ in range(2)] == [["1", "0"], ["0", "0"]]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_job_ends_with_the_process_that_began_it(toy, ending):
    script = """
with ahead.compiling_ahead(partial(time.sleep, 600)):
    print(checked(1), flush=True)
    time.sleep(600)
"""
    with toy.start(AHEAD + script) as process:
        process.stdout.readline()
        (job,) = psutil.Process(process.pid).children()
        process.send_signal(ending)
    assert eventually(lambda: has_ended(job))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
