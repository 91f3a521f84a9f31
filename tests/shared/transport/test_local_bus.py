import pytest

from tests.contracts.bus import *  # noqa: F403
from tripfit.transport.local import LocalBroker


@pytest.fixture
def connect():
    return LocalBroker().connect
