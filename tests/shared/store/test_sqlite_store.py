import pytest

from tests.contracts.store import *  # noqa: F403


@pytest.fixture
def database_at(tmp_path):
    return tmp_path / "tripfit.sqlite"
