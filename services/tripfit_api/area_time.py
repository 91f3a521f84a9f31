"""What time it is in an area. A phone cannot be trusted to know."""

from datetime import datetime

from msgspec import Struct
from sqlalchemy import Connection

from tripfit.areas.area import choose_area
from tripfit.store import areas, batches
from tripfit.store.deployment import ClockKind
from tripfit.times import datetime_if_set, wall_ms


class AreaTime(Struct):
    """An area's clock. A replay has no time until its first request."""

    kind: ClockKind
    time: datetime | None
    timezone: str | None


def area_time(connection: Connection, name: str | None, *, replay: bool) -> AreaTime:
    """Read an area's clock."""
    area = choose_area(areas.every(connection), name)
    now_ms = batches.progress_of(connection, area.slot).clock_ms if replay else wall_ms()
    return AreaTime("replay" if replay else "wall", datetime_if_set(now_ms), area.timezone)
