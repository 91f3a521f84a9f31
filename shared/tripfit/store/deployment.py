"""What all services of a deployment agree on, and which of them are alive."""

import secrets
from typing import Literal, NamedTuple

from msgspec import Struct
from sqlalchemy import Connection, delete, select

from tripfit.errors import InputError
from tripfit.messages.wire import as_text, decode
from tripfit.store.schema import deployment, workers
from tripfit.store.writing import upsert

ClockKind = Literal["wall", "replay"]
ALIVE_MS = 10_000
DISPATCHERS = ("routing", "sorter", "scheduler")  # The roles that a request passes through.


class Deployment(NamedTuple):
    """Fixed by the first service that starts."""

    clock: ClockKind
    token: str


class Worker(Struct, frozen=True, omit_defaults=True):
    """A running service, and the areas that it works on. A standby has none."""

    worker_id: str
    role: str
    url: str
    areas: list[str]
    seen_ms: int
    route_cache_hit_pct: float | None = None
    problem: str | None = None  # Why it is doing no work.
    backlog: dict[str, list[int]] | None = None  # Unread records, by topic and partition.


def join(connection: Connection, clock: ClockKind) -> Deployment:
    """Enter the deployment, founding it if the store is new."""
    upsert(connection, deployment, [{"id": 1, "clock": clock, "token": secrets.token_urlsafe()}])
    stored = Deployment(*connection.execute(select(deployment.c.clock, deployment.c.token)).one())
    if stored.clock != clock:
        msg = (
            f"This store holds a {stored.clock} clock, but TRIPFIT_CLOCK is {clock}. "
            f"Set it to {stored.clock}, or use another store."
        )
        raise InputError(msg)
    return stored


def clock_kind(connection: Connection) -> ClockKind | None:
    """Return the kind of clock that the store holds, once a service has started."""
    kind: ClockKind | None = connection.scalar(select(deployment.c.clock))
    return kind


def report(connection: Connection, worker: Worker) -> None:
    """Note that a worker is alive."""
    row = {"worker_id": worker.worker_id, "seen_ms": worker.seen_ms, "worker": as_text(worker)}
    upsert(connection, workers, [row], "seen_ms", "worker")


def leave(connection: Connection, worker_id: str) -> None:
    """Note that a worker has stopped."""
    connection.execute(delete(workers).where(workers.c.worker_id == worker_id))


def alive(connection: Connection, now_ms: int) -> list[Worker]:
    """Return the workers that have reported lately, the latest first."""
    query = select(workers.c.worker).where(workers.c.seen_ms > now_ms - ALIVE_MS)
    found = connection.scalars(query.order_by(workers.c.seen_ms.desc()))
    return [decode(text, Worker) for text in found]
