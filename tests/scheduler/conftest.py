from contextlib import ExitStack, closing

import pytest

from tests.support.day import Day
from tests.support.networks import line


@pytest.fixture
def open_day():
    """Return what starts a day on a line of nodes 60 s apart, with a window of 300 s."""
    with ExitStack() as days:
        yield lambda nodes=20, **settings: days.enter_context(closing(Day(line(nodes), **settings)))


@pytest.fixture
def day(open_day):
    """Such a day, with the vehicle "a" at node 0."""
    day = open_day()
    day.add("a")
    return day
