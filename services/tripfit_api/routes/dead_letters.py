"""Dead letters."""

from fastapi import Response
from msgspec import Struct

from tripfit.messages import DeadLetter
from tripfit.store import dead_letters
from tripfit.times import to_ms
from tripfit_api.gateway import TheGateway
from tripfit_api.openapi import Routes, reply
from tripfit_api.paging import After, Limit, next_of, time_and_id

routes = Routes("dead letters")


class LetterPage(Struct):
    """Dead letters, the newest first."""

    items: list[DeadLetter]
    next: str | None


@routes.on("GET /v1/dead-letters", replies={200: LetterPage})
async def list_dead_letters(
    gateway: TheGateway, after: After = None, limit: Limit = 100
) -> Response:
    """List the messages that a service set aside, each with the cause."""
    found = await gateway.database.read(dead_letters.page, time_and_id(after), limit + 1)
    cursor = next_of(found, limit, lambda last: f"{to_ms(last.time)}:{last.letter_id}")
    return reply(LetterPage(found[:limit], cursor))
