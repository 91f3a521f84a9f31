"""What each area's sorter has learned or been told."""

from msgspec import Struct
from sqlalchemy import Connection, select

from tripfit.messages.wire import as_text, decode
from tripfit.store.fencing import Claim, write_fenced
from tripfit.store.schema import sorter_state


class Tuning(Struct, frozen=True):
    """The sorter's weights and cut-off. What an operator has fixed is not learned."""

    area: str
    strategy: str
    weights: dict[str, float]
    cutoff: int
    weights_fixed: bool
    cutoff_fixed: bool


def save(connection: Connection, claim: Claim, tuning: Tuning, memory: bytes) -> None:
    """Store the sorter's state."""
    write_fenced(connection, claim, tuning=as_text(tuning), memory=memory)


def tuning_of(connection: Connection, slot: int) -> Tuning | None:
    """Return the tuning last saved, once a sorter has run."""
    text = connection.scalar(select(sorter_state.c.tuning).where(sorter_state.c.slot == slot))
    return decode(text, Tuning) if text else None


def memory_of(connection: Connection, slot: int) -> bytes | None:
    """Return the memory last saved."""
    query = select(sorter_state.c.memory).where(sorter_state.c.slot == slot)
    memory: bytes | None = connection.scalar(query)
    return memory
