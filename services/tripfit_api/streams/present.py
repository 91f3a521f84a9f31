"""What a returning stream gets once the notices that it missed are gone: the present state."""

from collections.abc import AsyncIterator, Sequence

from tripfit.messages.notices import Ride, StopList
from tripfit.store import requests, vehicles
from tripfit.store.database import Database
from tripfit.store.keys import Key
from tripfit.times import MINUTE_MS

_AT_A_TIME = 200
_UNSENT_MS = 5 * MINUTE_MS  # A change is stored before it is announced, in an outage long before.


async def present_state(
    database: Database, key: Key, since_ms: int, stops: int | None
) -> AsyncIterator[Sequence[Ride | StopList]]:
    """Yield all that a key may see and that can have changed since a time."""
    if key.role == "driver":
        if own := await database.read(vehicles.find, key.name, stops):
            yield [own.stop_list()]
        return
    app, from_ms, after = key.name if key.role == "app" else None, since_ms - _UNSENT_MS, ""
    while rides := await database.read(requests.open_since, from_ms, app, after, _AT_A_TIME):
        yield rides
        after = rides[-1].request_id
    after = ""
    while app is None and (
        fleet := await database.read(vehicles.page, None, after, _AT_A_TIME, stops)
    ):
        yield [it.stop_list() for it in fleet]
        after = fleet[-1].vehicle_id
