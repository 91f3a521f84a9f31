"""The clock by which a caller means a day or a month."""

from datetime import UTC, date, time, tzinfo
from typing import Annotated, NamedTuple
from zoneinfo import ZoneInfo

from fastapi import Depends, Query

from tripfit.areas.area import Area, choose_area
from tripfit.local_clock import ONE_DAY, instant_ms
from tripfit.messages import PRINTABLE
from tripfit.store import areas
from tripfit.store.calendar import Span
from tripfit.times import YEARS, check_timezone
from tripfit_api.gateway import TheGateway
from tripfit_api.paging import Name

FIRST_DAY, END_DAY = date(YEARS.start, 1, 1), date(YEARS.stop, 1, 1)

Zone = Annotated[
    str | None,
    Query(max_length=100, pattern=PRINTABLE, description="If the area has none. By default UTC."),
]


class Calendar(NamedTuple):
    """An area, and the zone in which its days begin and end."""

    area: Area
    zone: tzinfo

    def span(self, first: date, last: date) -> Span:
        """Return the time from one day to another, both included."""
        from_ms, until_ms = (instant_ms(it, time(), self.zone) for it in (first, last + ONE_DAY))
        return Span(self.area.name, from_ms, until_ms)


async def _calendar(gateway: TheGateway, area: Name = None, timezone: Zone = None) -> Calendar:
    if timezone is not None:
        check_timezone("timezone", timezone)
    found = choose_area(await gateway.database.read(areas.every), area)
    return Calendar(found, found.zone or (ZoneInfo(timezone) if timezone else UTC))


TheCalendar = Annotated[Calendar, Depends(_calendar)]
