import os
import shutil
import subprocess
import sysconfig

import pytest


@pytest.fixture
def checker():
    """Return a runner of checkers from the dev extra, which fails with what they complain of."""

    def run(name, *arguments):
        program = shutil.which(name, path=sysconfig.get_path("scripts"))
        assert program, f"{name} is missing: run make install"
        done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


@pytest.fixture
def client():
    """Return a runner of docker or kubectl, which are a second opinion where they are installed."""

    def run(name, *arguments, **variables):
        program = shutil.which(name) or pytest.skip(f"{name} is not installed")
        environment = os.environ | variables
        return subprocess.run(
            [program, *arguments], env=environment, capture_output=True, text=True, check=False
        )

    return run
