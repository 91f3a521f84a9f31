import asyncio

import pytest

from tripfit.messages import Topic
from tripfit.messages.record import Record
from tripfit.service.health import Health, StuckError, WatchedBus
from tripfit.transport.local import LocalBroker

pytestmark = pytest.mark.anyio


def after(health, seconds):
    for _ in range(seconds):
        health.look()
    return health.problem


@pytest.fixture
async def reading():
    """A health, and a bus and a feed under its watch."""
    health = Health()
    async with LocalBroker().connect(asyncio.Event()) as plain:
        bus = WatchedBus(plain, health)
        async with bus.tail(Topic.FEEDBACK) as feed:
            yield health, bus, feed


async def test_a_reader_that_keeps_its_batch_is_flagged_and_then_ended(reading):
    health, _, feed = reading
    await anext(feed)
    assert after(health, 6) is None
    assert after(health, 1) == "making no progress: on feedback"
    with pytest.raises(StuckError, match="feedback"):
        after(health, 11)


async def test_taking_a_batch_or_sending_is_progress(reading):
    health, bus, feed = reading
    await anext(feed)
    assert after(health, 7)
    await bus.send([Record(Topic.FEEDBACK, b"")])
    assert after(health, 6) is None
    await anext(feed)
    assert after(health, 6) is None


def test_each_failure_doubles_the_time_until_it_counts_as_well():
    health = Health()
    for probation_s in (10, 20, 40, 60, 60):
        assert not health.is_hopeless
        health.on_failure("a cause")
        assert after(health, probation_s - 1) == "failing: a cause"
        hopeless = health.is_hopeless
        assert after(health, 1) is None
    assert hopeless
    assert not health.is_hopeless


@pytest.mark.parametrize("forgive", [Health.on_outage, lambda it: after(it, 301)])
def test_an_outage_or_five_sound_minutes_clear_the_record(forgive):
    health = Health()
    for _ in range(3):
        health.on_failure("a cause")
    forgive(health)
    assert health.problem is None
    health.on_failure("another")
    assert health.probation_s == 10
