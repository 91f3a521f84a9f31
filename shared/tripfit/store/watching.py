"""What someone who watches an area reads again and again."""

from typing import NamedTuple

from msgspec import Struct
from sqlalchemy import ColumnElement, Connection, func, select

from tripfit.store import batches, vehicles
from tripfit.store.batches import Progress
from tripfit.store.schema import requests
from tripfit.store.vehicles import StoredVehicle


class Changes(NamedTuple):
    """Vehicles that are at least as new as `progress`."""

    progress: Progress
    vehicles: list[StoredVehicle]


class Figures(Struct):
    """What has become of some requests."""

    requests: int = 0
    by_state: dict[str, int] = {}
    rejected_by_reason: dict[str, int] = {}


def fleet_changes(
    connection: Connection, slot: int, after_batch: int, stops: int | None = None
) -> Changes:
    """Return the vehicles that were stored after a batch, each with so many stops, or all."""
    # Progress first: a batch stored between the two queries is read twice, and not missed.
    progress = batches.progress_of(connection, slot)
    if progress.batch <= after_batch:
        return Changes(progress, [])
    return Changes(progress, vehicles.of_area(connection, slot, stops, after=after_batch))


def figures_since(connection: Connection, area: str, since_ms: int) -> Figures:
    """Count the requests that an area has received since a time."""
    is_since = requests.c.received_ms >= since_ms
    return figures_where(connection, is_since & (requests.c.area == area))


def figures_where(connection: Connection, chosen: ColumnElement[bool]) -> Figures:
    """Count some requests."""
    kind = (requests.c.state, requests.c.reason)
    query = select(*kind, func.count()).where(chosen).group_by(*kind)
    figures = Figures()
    for state, reason, count in connection.execute(query):
        figures.requests += count
        figures.by_state[state] = figures.by_state.get(state, 0) + count
        if state == "rejected":
            figures.rejected_by_reason[reason] = count
    return figures
