"""Dead letters."""

from sqlalchemy import Connection, func, select, tuple_

from tripfit.messages import DeadLetter
from tripfit.messages.wire import as_text, decode
from tripfit.store.schema import dead_letters
from tripfit.store.writing import upsert
from tripfit.times import to_ms


def save(connection: Connection, letters: list[DeadLetter]) -> None:
    """Store the letters that are new."""
    rows = [
        {"letter_id": it.letter_id, "finished_ms": to_ms(it.time), "letter": as_text(it)}
        for it in letters
    ]
    upsert(connection, dead_letters, rows)


def page(connection: Connection, after: tuple[int, str] | None, limit: int) -> list[DeadLetter]:
    """Return the newest letters."""
    order = (dead_letters.c.finished_ms, dead_letters.c.letter_id)
    query = select(dead_letters.c.letter).order_by(*(it.desc() for it in order)).limit(limit)
    if after:
        query = query.where(tuple_(*order) < after)
    return [decode(text, DeadLetter) for text in connection.scalars(query)]


def count(connection: Connection) -> int:
    """Count the letters that are kept."""
    return connection.scalar(select(func.count()).select_from(dead_letters)) or 0
