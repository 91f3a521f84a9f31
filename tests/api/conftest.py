import pytest

from tests.support.live import serving


@pytest.fixture
def api(tmp_path):
    """A new system: one two-seater at node 0 of a line, on a replay's clock."""
    with serving(tmp_path) as client:
        yield client


@pytest.fixture(scope="module")
def shared_api(tmp_path_factory):
    """The same, for tests that do not mind each other."""
    with serving(tmp_path_factory.mktemp("store")) as client:
        yield client
