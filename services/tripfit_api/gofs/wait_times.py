"""How long a rider would wait, told coarsely enough for anyone to hear."""

import math
from datetime import timedelta
from functools import cache

from msgspec.structs import replace

from tripfit.messages import Point, TripRequest
from tripfit.times import wall_ms
from tripfit_api.gateway import Gateway
from tripfit_api.gofs.feeds import Feed
from tripfit_api.limits import RateLimit
from tripfit_api.routes.quotes import quote

_STEP_S = 60


class WaitTimes:
    """One for each running API."""

    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._limit = cache(RateLimit)

    async def seconds(self, feed: Feed, places: list[Point]) -> int | None:
        """Return the wait at the first of a trip's places, or None if it would not be served."""
        if not (all(map(feed.serves, places)) and feed.coverage.is_open(wall_ms())):
            return None
        if not feed.quotes_per_s:
            return math.ceil(feed.window_s)
        self._limit(feed.quotes_per_s).charge(feed.area)
        # A trip to nowhere: with real drop-offs, a caller could probe where riders are going.
        windows = {"window_s": feed.window_s, "dropoff_window_s": feed.window_s + feed.walk_s}
        request = replace(TripRequest("gofs", places[0], places[0]), **windows)
        offer = await quote(self._gateway, request)
        if offer.pickup_time is None or offer.pickup_by is None:
            return None
        wait = offer.pickup_time - (offer.pickup_by - timedelta(seconds=feed.window_s))
        return _STEP_S * max(1, round(wait.total_seconds() / _STEP_S))
