"""Commands, each with its outcome."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from tripfit.messages.commands import Command
from tripfit.messages.notices import Outcome
from tripfit.messages.wire import as_text, decode
from tripfit.store.schema import commands
from tripfit.store.writing import Write, upsert, upserting


def add_pending(connection: Connection, command: Command, outcome: Outcome, now_ms: int) -> None:
    """Note that a command was taken, unless it has been carried out meanwhile."""
    upsert(connection, commands, [_row(command, outcome, now_ms)])


def finishing(
    connection: Connection, finished: list[tuple[Command, Outcome]], now_ms: int
) -> Write | None:
    """Return what stores outcomes."""
    rows = [_row(command, outcome, now_ms) for command, outcome in finished]
    return upserting(connection, commands, rows, "finished_ms", "outcome")


def outcomes(connection: Connection, command_ids: Collection[str]) -> dict[str, Outcome]:
    """Look up commands; those that are unknown are left out."""
    query = select(commands.c.outcome).where(commands.c.command_id.in_(command_ids))
    found = (decode(text, Outcome) for text in connection.scalars(query))
    return {outcome.command_id: outcome for outcome in found}


def pending(connection: Connection) -> list[Command]:
    """Return the commands that have no outcome yet, the oldest first."""
    query = select(commands.c.command).where(commands.c.finished_ms.is_(None))
    found = connection.scalars(query.order_by(commands.c.received_ms))
    return [decode(text, Command) for text in found]


def _row(command: Command, outcome: Outcome, now_ms: int) -> dict[str, object]:
    return {
        "command_id": outcome.command_id,
        "received_ms": now_ms,
        "finished_ms": None if outcome.status == "pending" else now_ms,
        "command": as_text(command),
        "outcome": as_text(outcome),
    }
