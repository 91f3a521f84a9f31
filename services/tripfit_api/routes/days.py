"""The rides of one day, whenever they were booked."""

from datetime import date
from typing import Annotated

from fastapi import Path, Response
from msgspec import Raw, Struct

from tripfit.messages.notices import Ride
from tripfit.store import calendar
from tripfit.store.watching import Figures
from tripfit_api.gateway import TheGateway
from tripfit_api.local_days import END_DAY, FIRST_DAY, TheCalendar
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import After, Limit, next_of, time_and_id

routes = Routes("days and months")

Day = Annotated[date, Path(ge=FIRST_DAY, lt=END_DAY)]


class DayOfRides(Struct):
    """Rides by the time that they are for, the earliest first."""

    items: list[Ride]
    next: str | None


@routes.on("GET /v1/days/{day}/rides", "dispatcher", replies={200: DayOfRides})
async def list_rides_of_day(
    gateway: TheGateway, local: TheCalendar, day: Day, after: After = None, limit: Limit = 100
) -> Response:
    """List a day's rides, the rejected and the cancelled too."""
    span = local.span(day, day)
    found = await gateway.database.read(calendar.page, span, time_and_id(after), limit + 1)
    cursor = next_of(found, limit, lambda last: f"{last.ride_ms}:{last.request_id}")
    return reply({"items": [Raw(it.ride) for it in found[:limit]], "next": cursor})


@routes.on("GET /v1/days/{day}/figures", "dispatcher", replies={200: Figures})
async def get_figures_of_day(gateway: TheGateway, local: TheCalendar, day: Day) -> Response:
    """Count a day's rides by what has become of them."""
    return reply(await gateway.database.read(calendar.figures, local.span(day, day)))
