import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The first example may compile a kernel, so no deadline.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def unavailable():
    """Return what a test calls when it lacks something: a skip for a user, a failure in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def data_dir(unavailable):
    folder = os.environ.get("TRIPFIT_DATA")
    if not folder or not Path(folder).is_dir():
        unavailable("needs real maps and trips: set TRIPFIT_DATA to their folder")
    return Path(folder)
