"""A month's figures, by day."""

from collections.abc import AsyncIterator
from datetime import date

from msgspec import Struct
from msgspec.structs import astuple

from tripfit.messages.notices import FINISHED, Ride
from tripfit.tables.writer import csv_line
from tripfit_api.accounts.month import Month


class Tally(Struct):
    """Each request is in one of the next six counts. The three after are of completed rides."""

    date: date | None  # None in the total.
    whole: bool  # Otherwise, some of its rides may have been deleted.
    requests: int = 0
    completed: int = 0
    open: int = 0
    cancelled: int = 0
    no_show: int = 0
    failed: int = 0
    rejected: int = 0
    late: int = 0
    passengers: int = 0
    wheelchairs: int = 0

    def add(self, ride: Ride) -> None:
        """Count a ride."""
        self.requests += 1
        outcome = ride.state if ride.state in FINISHED else "open"
        setattr(self, outcome, getattr(self, outcome) + 1)
        if ride.state == "completed" and ride.request:
            self.late += ride.promise_broken
            self.passengers += ride.request.passengers
            self.wheelchairs += ride.request.wheelchairs


class MonthFigures(Struct):
    """Rides that ended before `whole_from` may have been deleted. It is null if none has been."""

    timezone: str
    whole_from: date | None
    days: list[Tally]
    total: Tally


async def figures_of(month: Month) -> MonthFigures:
    """Count a month's rides."""
    days = {day: Tally(day, month.is_whole(day)) for day in month.days}
    total = Tally(None, month.is_whole(month.days[0]))
    async for page in month.pages():
        for day, ride in page:
            days[day].add(ride)
            total.add(ride)
    return MonthFigures(str(month.local.zone), month.whole_from, [*days.values()], total)


async def figure_lines(month: Month) -> AsyncIterator[str]:
    """Yield them as CSV."""
    yield csv_line(Tally.__struct_fields__)
    figures = await figures_of(month)
    for day, whole, *counts in map(astuple, (*figures.days, figures.total)):
        yield csv_line([str(day or "total"), "yes" if whole else "no", *map(str, counts)])
