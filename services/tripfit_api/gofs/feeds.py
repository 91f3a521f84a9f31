"""The feeds of the published areas, kept for a while so that callers cannot load the store."""

import asyncio
import math
import time
from dataclasses import dataclass
from http import HTTPStatus

import numpy as np
from fastapi import HTTPException
from sqlalchemy import Connection

from tripfit.areas.coverage import Coverage
from tripfit.arrays import Floats
from tripfit.geo import to_xyz_m
from tripfit.messages import Point
from tripfit.settings import WALK_M_PER_S
from tripfit.store import areas, vehicles
from tripfit.store.database import Database
from tripfit.times import wall_ms
from tripfit_api.gofs.files import feed_files

_FRESH_S = 10.0
_SNAPPED_M = 75.0  # How far from a stop its node can be.


@dataclass(frozen=True, slots=True, kw_only=True)
class Feed:
    """All that is needed to answer for one area."""

    area: str
    coverage: Coverage
    window_s: float
    walk_s: float
    stops_m: Floats  # In space. With none, riders board anywhere.
    quotes_per_s: float
    files: dict[str, bytes]

    def serves(self, place: Point) -> bool:
        """Tell whether a place is in the area, and as the crow flies within a walk of any stops."""
        reach_m = self.walk_s * WALK_M_PER_S + _SNAPPED_M
        away_m = np.linalg.norm(self.stops_m - to_xyz_m(place.lat, place.lon), axis=1)
        is_near = not len(away_m) or away_m.min() <= reach_m
        return bool(is_near and self.coverage.contains(place.lat, place.lon))


class Feeds:
    """One for each running API."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._feeds: dict[str, Feed] | None = None
        self._read_s = -math.inf
        self._reading = asyncio.Lock()

    async def of(self, area: str) -> Feed:
        """Return an area's feed. One that is not published looks like one that does not exist."""
        async with self._reading:
            if time.monotonic() - self._read_s > _FRESH_S:
                self._read_s = time.monotonic()  # First, lest all wait on a store that is down.
                self._feeds = await self._database.read(_published)
        if self._feeds is None:
            msg = "The database does not answer"
            raise ConnectionError(msg)
        if area not in self._feeds:
            detail = "No such feed is published. An operator publishes one with --gofs."
            raise HTTPException(HTTPStatus.NOT_FOUND, detail)
        return self._feeds[area]


def _published(connection: Connection) -> dict[str, Feed]:
    feeds = {}
    for area in areas.so_far(connection):
        if told := area.gofs:
            coverage = area.coverage or Coverage(polygons=area.outline)
            fleet = vehicles.of_area(connection, area.slot, stops=0)
            places = {vehicle.wheelchair_places for vehicle in fleet if not vehicle.retired}
            feeds[area.name] = Feed(
                area=area.name,
                coverage=coverage,
                window_s=area.settings.window_s,
                walk_s=area.settings.walk_s,
                stops_m=to_xyz_m(*np.reshape(area.stop_places, (-1, 2)).T),
                quotes_per_s=told.quotes_per_s,
                files=feed_files(area.name, told, coverage, places, wall_ms()),
            )
    return feeds
