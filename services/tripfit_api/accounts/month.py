"""Reads a month's rides, and tells how much of it the store still has."""

from calendar import monthrange
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import date

from tripfit.local_clock import ONE_DAY, day_at
from tripfit.messages.notices import Ride
from tripfit.messages.wire import decode
from tripfit.store import calendar
from tripfit.store.database import Database
from tripfit.times import wall_ms
from tripfit_api.gateway import Gateway
from tripfit_api.local_days import Calendar

_RIDES_AT_A_TIME = 500


@dataclass(frozen=True, slots=True)
class Month:
    """One area's month."""

    database: Database
    local: Calendar
    days: list[date]
    whole_from: date | None  # Rides that ended before this day may have been deleted.

    def is_whole(self, day: date) -> bool:
        """Tell whether a day still has all the rides that were driven."""
        return self.whole_from is None or day >= self.whole_from

    async def pages(self) -> AsyncIterator[list[tuple[date, Ride]]]:
        """Yield the rides with their days, the earliest first."""
        span, after = self.local.span(self.days[0], self.days[-1]), None
        while page := await self.database.read(calendar.page, span, after, _RIDES_AT_A_TIME):
            yield [(day_at(it.ride_ms, self.local.zone), decode(it.ride, Ride)) for it in page]
            after = page[-1].ride_ms, page[-1].request_id


async def open_month(gateway: Gateway, local: Calendar, name: str) -> Month:
    """Return a month such as 2030-05."""
    first = date.fromisoformat(f"{name}-01")
    days = [first + k * ONE_DAY for k in range(monthrange(first.year, first.month)[1])]
    since_ms = await gateway.database.read(
        calendar.kept_since_ms, local.area, wall_ms(), replay=gateway.service.replay
    )
    whole_from = None if since_ms is None else day_at(since_ms, local.zone) + ONE_DAY
    return Month(gateway.database, local, days, whole_from)
