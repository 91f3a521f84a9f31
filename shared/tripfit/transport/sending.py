"""Sends records so that one which the broker refuses holds up no other."""

import asyncio
from collections.abc import Sequence
from typing import Any

from aiokafka import AIOKafkaProducer, errors
from msgspec.structs import replace

from tripfit.messages.record import Record
from tripfit.times import wall_ms
from tripfit.transport import RefusedRecordsError
from tripfit.transport.broker import Broker
from tripfit.transport.clients import deadline, headers_of, new_producer, running

# What is wrong with a record, rather than with the broker.
_REFUSALS = (
    errors.CorruptRecordException,
    errors.InvalidTimestampError,
    errors.MessageSizeTooLargeError,
    errors.RecordListTooLargeError,
)


async def send_all(broker: Broker, producer: AIOKafkaProducer, records: Sequence[Record]) -> None:
    """Return once every replica in step has the records, or raise a RefusedRecordsError."""
    async with deadline("take the records"):
        receipts = [await _hand_over(broker, producer, record) for record in records]
        results = await asyncio.gather(*receipts, return_exceptions=True)
    pairs = zip(records, results, strict=True)
    if not (failed := [pair for pair in pairs if isinstance(pair[1], BaseException)]):
        return
    if not any(isinstance(error, _REFUSALS) for _, error in failed):
        raise failed[0][1]
    if refused := await _send_singly(broker, [record for record, _ in failed]):
        raise RefusedRecordsError(refused)


async def _send_singly(broker: Broker, records: list[Record]) -> list[tuple[Record, str]]:
    """Find the records at fault: a broker refuses all that travel with one.

    This takes a producer of its own, as the refusal has left a gap in the other's numbering.
    """
    refused = []
    async with running(new_producer(broker, patient=False)) as producer:
        for record in records:
            try:
                async with deadline("take a record"):
                    await (await _hand_over(broker, producer, replace(record, time_ms=None)))
            except _REFUSALS as error:
                refused.append((record, type(error).__name__))
    return refused


async def _hand_over(
    broker: Broker, producer: AIOKafkaProducer, record: Record
) -> "asyncio.Future[Any]":
    receipt: asyncio.Future[Any]
    try:
        receipt = await producer.send(
            broker.name(record.topic),
            record.value,
            key=record.key.encode() if record.key else None,
            partition=record.partition,
            timestamp_ms=record.time_ms and min(record.time_ms, wall_ms()),
            headers=headers_of(record),
        )
    except errors.MessageSizeTooLargeError as error:
        receipt = asyncio.get_running_loop().create_future()
        receipt.set_exception(error)
    return receipt
