"""What someone who watches an area reads again and again."""

from typing import NamedTuple

from msgspec import Struct
from sqlalchemy import Connection, func, select

from tripfit.messages.wire import decode
from tripfit.store import batches
from tripfit.store.batches import Progress
from tripfit.store.schema import requests, vehicles
from tripfit.store.vehicles import StoredVehicle


class Changes(NamedTuple):
    """Vehicles that are at least as new as `progress`."""

    progress: Progress
    vehicles: list[StoredVehicle]


class Figures(Struct):
    """What has become of the requests received since some time."""

    requests: int = 0
    by_state: dict[str, int] = {}
    rejected_by_reason: dict[str, int] = {}


class _Versioned(Struct, gc=False):
    version: int


def fleet_changes(connection: Connection, slot: int, after_batch: int) -> Changes:
    """Return the vehicles that were stored after a batch."""
    # Progress first: a batch stored between the two queries is read twice, and not missed.
    progress = batches.progress_of(connection, slot)
    if progress.batch <= after_batch:
        return Changes(progress, [])
    query = select(vehicles.c.vehicle).where(vehicles.c.slot == slot).order_by(vehicles.c.number)
    texts = connection.scalars(query).all()
    changed = (text for text in texts if decode(text, _Versioned).version > after_batch)
    return Changes(progress, [decode(text, StoredVehicle) for text in changed])


def figures_since(connection: Connection, area: str, since_ms: int) -> Figures:
    """Count an area's requests."""
    kind = (requests.c.state, requests.c.reason)
    query = select(*kind, func.count()).group_by(*kind)
    query = query.where(requests.c.area == area, requests.c.received_ms >= since_ms)
    figures = Figures()
    for state, reason, count in connection.execute(query):
        figures.requests += count
        figures.by_state[state] = figures.by_state.get(state, 0) + count
        if state == "rejected":
            figures.rejected_by_reason[reason] = count
    return figures
