import os
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_no_kernel_reaches_outside_its_arrays(tmp_path, pytestconfig):
    # The first time, this compiles every kernel again, which takes about a minute.
    done = subprocess.run(
        [sys.executable, "-m", "tests.support.bounds_checked", tmp_path],
        cwd=pytestconfig.rootpath,
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "Exception ignored" not in done.stderr
    assert len(done.stdout.splitlines()) == 6
