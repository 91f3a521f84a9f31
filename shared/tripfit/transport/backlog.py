"""Counts the records that the consumer groups have yet to handle, whether or not they run."""

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from tripfit.messages import Topic
from tripfit.transport import ON_THE_WAY
from tripfit.transport.broker import Broker


async def measure_backlog(
    broker: Broker, admin: AIOKafkaAdminClient, consumer: AIOKafkaConsumer
) -> dict[Topic, list[int]]:
    """Return each partition's end less its group's committed offset."""
    described = await admin.describe_topics([broker.name(topic) for topic in ON_THE_WAY])
    sizes = {it["topic"]: len(it["partitions"]) for it in described}
    places = {
        topic: [TopicPartition(broker.name(topic), k) for k in range(sizes[broker.name(topic)])]
        for topic in ON_THE_WAY
    }
    every = [place for some in places.values() for place in some]
    ends, done = await consumer.end_offsets(every), await consumer.beginning_offsets(every)
    for topic, some in places.items():
        committed = await admin.list_consumer_group_offsets(broker.group(topic), partitions=some)
        done |= {place: max(done[place], it.offset) for place, it in committed.items()}
    return {topic: [max(ends[it] - done[it], 0) for it in some] for topic, some in places.items()}
