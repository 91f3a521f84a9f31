"""One hop of a bare relay: `python -m benchmarks.relay SERVERS FROM TO` copies each record."""

import asyncio
import logging
import sys

import uvloop
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


async def relay(servers: str, source: str, target: str) -> None:
    """Copy as safely as the services send: idempotent, and confirmed before the next batch."""
    reading = {"group_id": source, "auto_offset_reset": "earliest"}
    writing = {"enable_idempotence": True, "max_batch_size": 2**18}
    async with (
        AIOKafkaConsumer(source, bootstrap_servers=servers, **reading) as consumer,
        AIOKafkaProducer(bootstrap_servers=servers, **writing) as producer,
    ):
        while True:
            for records in (await consumer.getmany(timeout_ms=1000)).values():
                await asyncio.gather(*[await producer.send(target, it.value) for it in records])


if __name__ == "__main__":
    logging.disable()  # aiokafka warns while a new group settles.
    uvloop.run(relay(*sys.argv[1:]))
