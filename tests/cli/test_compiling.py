import os
import subprocess
import sys

# In place of a whole command, which would compile for a minute: a user's function, then kernels.
SCRIPT = """
import numba
from tripfit.roads.traffic import steady_traffic
from tripfit.schedules import stops
from tripfit_cli import main

def run(arguments):
    numba.njit(lambda: 1)()
    stops.replan(steady_traffic(), stops.as_rows([stops.Stop()]), 0)

main.run = run
main.main()
"""


def test_compiling_is_announced_in_one_line_and_loading_from_the_cache_is_not(tmp_path):
    def stderr_lines():
        return subprocess.run(
            [sys.executable, "-c", SCRIPT],
            env=os.environ | {"TRIPFIT_CACHE": str(tmp_path)},
            capture_output=True,
            text=True,
            check=True,
        ).stderr.splitlines()

    [notice] = stderr_lines()
    assert notice.startswith("tripfit: compiling")
    assert stderr_lines() == []
