"""Commands, each with its outcome."""

from collections.abc import Collection

from sqlalchemy import Connection, bindparam, select

from tripfit.messages.commands import CancelRequest, Command
from tripfit.messages.notices import Outcome
from tripfit.messages.wire import as_text, decode
from tripfit.store.schema import commands
from tripfit.store.writing import Write, upsert, upserting

_OUTCOMES = select(commands.c.outcome).where(
    commands.c.command_id.in_(bindparam("ids", expanding=True))
)


def early_cancel_id(request_id: str, app: str | None) -> str:
    """Return the id under which a cancellation waits for an app's request, or for anyone's.

    It is kept and forgotten as any command is. No caller's id can hold these control characters.
    """
    return f"\x1f{app or ''}\x1f{request_id}"


def early_cancel(command: CancelRequest) -> Outcome:
    """Return what to store for a cancellation that has come before its request."""
    return Outcome(early_cancel_id(command.request_id, command.app), "done")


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
    texts = connection.scalars(_OUTCOMES, {"ids": list(command_ids)})
    found = (decode(text, Outcome) for text in texts)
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
