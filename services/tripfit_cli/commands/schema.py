"""`tripfit schema`."""

from typing import Any

import click
import msgspec

from tripfit.messages import (
    Assignment,
    Candidates,
    DeadLetter,
    Feedback,
    RoutedRequest,
    ScheduleChanged,
    Topic,
    TripRequest,
)
from tripfit.messages.commands import Command, Report, RoutedCommand
from tripfit.messages.notices import Notice

CARRIED = {
    Topic.REQUESTS: TripRequest,
    Topic.ASSIGNMENTS: Assignment,
    Topic.COMMANDS: Command,
    Topic.POSITIONS: Report,
    Topic.NOTIFICATIONS: Notice,
    Topic.DEAD_LETTERS: DeadLetter,
    Topic.ROUTED: RoutedRequest | RoutedCommand,
    Topic.CANDIDATES: Candidates | RoutedCommand,
    Topic.FEEDBACK: Feedback | ScheduleChanged,
    Topic.FIXES: RoutedCommand,
}


@click.command("schema")
@click.argument("topic", type=click.Choice([topic.value for topic in CARRIED]))
def command(topic: str) -> None:
    """Print the JSON Schema of a topic's messages."""
    schema = msgspec.json.schema(CARRIED[Topic(topic)], schema_hook=_array)
    document = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
    click.echo(msgspec.json.format(msgspec.json.encode(document)))


def _array(_kind: type) -> dict[str, Any]:
    return {"type": "array"}
