"""A deployment of separate processes, and a plain Kafka client to talk to it."""

import asyncio
import json
from datetime import datetime

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from tests.support.live import KEY, Api
from tripfit_cli.options.maps import map_path
from tripfit_routing.maps import load_map
from tripfit_simulator.demo import generate_demand, write_requests

ROLES = ("api", "scheduler", "sorter", "routing")  # The order that needs the most waiting.
DEMO = {"TRIPFIT_MAP": "demo", "TRIPFIT_VEHICLES": "40", "TRIPFIT_CAPACITY": "4"}


def demo_morning(path, requests):
    """Write requests in the demo town, a thousand an hour."""
    town, start = load_map(map_path("demo")), datetime(2026, 5, 4, 7)
    write_requests(
        generate_demand(town, requests=requests, start=start, hours=requests / 1000), path
    )
    return path


async def records_on(kafka, topic):
    place, found = TopicPartition(topic, 0), []
    async with AIOKafkaConsumer(bootstrap_servers=kafka, auto_offset_reset="earliest") as consumer:
        consumer.assign([place])
        end = (await consumer.end_offsets([place]))[place]
        while await consumer.position(place) < end:
            found += (await consumer.getmany(timeout_ms=1000)).get(place, [])
    return found


class Deployment:
    def __init__(self, service, kafka, database_url, topic_prefix, **settings):
        self._service, self.kafka, self._prefix = service, kafka, topic_prefix
        self.settings = {
            "TRIPFIT_KAFKA": kafka,
            "TRIPFIT_DATABASE_URL": database_url,
            "TRIPFIT_TOPIC_PREFIX": topic_prefix,
            "TRIPFIT_OPERATOR_KEY": KEY,
            "TRIPFIT_CLOCK": "replay",
            "TRIPFIT_FAILOVER": "4",
        } | settings
        self.parts = {role: self.start(role) for role in ROLES}
        self.parts["api"].wait_ready(900)
        self.api = Api(self.parts["api"].url)

    def start(self, role, **settings):
        return self._service("run", role, **self.settings | settings).start()

    def replay(self, *arguments):
        self._service("replay", *map(str, arguments), **self.settings).run(900)

    def produce(self, topic, messages):
        """Return once the broker has acknowledged each message: bytes, or JSON to be."""

        async def send():
            options = {"enable_idempotence": True, "max_request_size": 2**23}
            async with AIOKafkaProducer(bootstrap_servers=self.kafka, **options) as producer:
                values = [
                    it if isinstance(it, bytes) else json.dumps(it).encode() for it in messages
                ]
                await asyncio.gather(
                    *[await producer.send(self._prefix + topic, it) for it in values]
                )

        asyncio.run(send())

    def consume(self, topic):
        """Return all that a topic holds."""
        records = asyncio.run(records_on(self.kafka, self._prefix + topic))
        return [json.loads(record.value) for record in records]
