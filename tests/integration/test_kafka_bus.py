from functools import partial

import pytest

from tests.contracts.bus import *  # noqa: F403
from tripfit.transport.broker import Broker
from tripfit.transport.kafka import open_kafka


@pytest.fixture
def connect(kafka, topic_prefix):
    return partial(open_kafka, Broker(servers=kafka, topic_prefix=topic_prefix))
