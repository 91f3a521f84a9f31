"""A month's rides and figures."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Path, Response
from fastapi.responses import StreamingResponse

from tripfit_api.accounts.figures import MonthFigures, figure_lines, figures_of
from tripfit_api.accounts.month import Month, open_month
from tripfit_api.accounts.rides import ride_lines
from tripfit_api.gateway import TheGateway
from tripfit_api.local_days import TheCalendar
from tripfit_api.openapi import Routes, reply

routes = Routes("days and months")

MonthName = Annotated[
    str, Path(pattern=r"^(19[7-9]|2[01][0-9])[0-9]-(0[1-9]|1[0-2])$", description="As in 2030-05.")
]


@routes.on("GET /v1/months/{month}/figures", "dispatcher", replies={200: MonthFigures})
async def get_figures_of_month(
    gateway: TheGateway, local: TheCalendar, month: MonthName
) -> Response:
    """Count a month's rides by day, and tell from when on none is missing."""
    return reply(await figures_of(await open_month(gateway, local, month)))


@routes.on("GET /v1/months/{month}/figures.csv", "dispatcher", replies={200: "text/csv"})
async def export_figures(gateway: TheGateway, local: TheCalendar, month: MonthName) -> Response:
    """Give those figures for a spreadsheet."""
    opened = await open_month(gateway, local, month)
    return _download(f"figures-{month}", opened, figure_lines(opened))


@routes.on("GET /v1/months/{month}/rides.csv", "dispatcher", replies={200: "text/csv"})
async def export_rides(gateway: TheGateway, local: TheCalendar, month: MonthName) -> Response:
    """Give a month's rides for a spreadsheet, with their riders' names and phones."""
    opened = await open_month(gateway, local, month)
    return _download(f"rides-{month}", opened, ride_lines(opened))


def _download(name: str, month: Month, lines: AsyncIterator[str]) -> Response:
    async def marked() -> AsyncIterator[str]:
        yield "\ufeff"  # Without it, Excel does not read UTF-8.
        async for line in lines:
            yield line

    if not month.is_whole(month.days[0]):
        name += f"-incomplete-before-{month.whole_from}"
    headers = {
        "Content-Disposition": f'attachment; filename="{name}.csv"',
        "Cache-Control": "no-store",
    }
    return StreamingResponse(marked(), headers=headers, media_type="text/csv")
