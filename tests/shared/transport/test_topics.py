import pytest

from tripfit.errors import InputError
from tripfit.messages import Topic
from tripfit.transport.broker import Broker
from tripfit.transport.topics import topic_config


@pytest.mark.parametrize(
    ("replication", "given", "in_sync"),
    [(1, None, None), (2, None, None), (3, None, "2"), (5, None, "3"), (3, 1, "1"), (2, 2, "2")],
)
def test_a_majority_of_three_or_more_replicas_must_have_a_record(replication, given, in_sync):
    config = topic_config(
        Broker(servers="k:1", replication=replication, min_in_sync=given), Topic.REQUESTS
    )
    assert config.get("min.insync.replicas") == in_sync


def test_more_replicas_in_sync_than_there_are_is_refused():
    with pytest.raises(InputError, match="--min-in-sync is 2"):
        Broker(servers="k:1", min_in_sync=2)
