import pytest

from tests.support.browser import Console, chromium, find_chromium
from tests.support.live import serving
from tests.support.phones import Phone


@pytest.fixture(scope="module")  # No longer: it runs an event loop, which other tests would mind.
def browser(unavailable):
    if not find_chromium():
        unavailable("needs a browser: install chromium")
    with chromium() as running:
        yield running


@pytest.fixture
def tab(browser):
    """A tab with nothing open. Any script error fails the test."""
    console = Console(browser)
    yield console
    console.page.close()
    assert console.faults == []


@pytest.fixture
def phone(browser):
    """The same at a phone's size, set to another time zone than any area's."""
    held = Phone(browser)
    yield held
    held.close()
    assert held.faults == []


@pytest.fixture
def api(browser, tmp_path):  # noqa: ARG001 - not to be started in vain
    """One two-seater at node 0 of a line, on a replay's clock."""
    with serving(tmp_path) as client:
        yield client


@pytest.fixture
def console(tab, api):
    tab.open(api.base_url)
    return tab
