"""A message in its envelope, as a bus carries it and as the outbox holds it."""

from msgspec import Struct

from tripfit.messages import Message, Topic
from tripfit.messages.wire import encode


class Record(Struct, frozen=True, gc=False):
    """A Kafka record. The bus fills in what the sender leaves out."""

    topic: Topic
    value: bytes
    key: str | None = None
    partition: int | None = None
    time_ms: int | None = None
    offset: int = -1
    asked_ms: int | None = None  # When the request in it was first sent.

    @property
    def source(self) -> str:
        """Where it was read."""
        return f"{self.topic}/{self.partition}/{self.offset}"


def as_record(message: Message, key: str | None, partition: int | None = None) -> Record:
    """Address a message to its topic."""
    return Record(message.topic, encode(message), key, partition)
