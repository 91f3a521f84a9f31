"""How long a drive takes at a given time of the week.

A drive of `map_ms` ends when the integral of speed since it left reaches `map_ms`. A dispatcher
that counts in integers is a little off, so each answer also comes as the bounds that it must keep.
"""

import math
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from tripfit_routing.network import HOURS_PER_WEEK, Week

# Zones' offsets and clock changes fall on quarters of an hour, so speed is constant within each.
_QUARTER_MS = 900_000
_QUARTERS_PER_WEEK = 4 * HOURS_PER_WEEK
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ROUNDING_MS = 2  # At the quickest hour's speed.
_SPEED_ERROR = 1 / 5_000


class Traffic:
    """No traffic: a drive takes exactly the map's time, whenever it leaves."""

    def arrival_ms(self, leave_ms: float, map_ms: float) -> float:
        """Return when a drive ends."""
        return leave_ms + map_ms

    def departure_ms(self, arrive_ms: float, map_ms: float) -> float:
        """Return when a drive that ends at a given time began."""
        return arrive_ms - map_ms

    def drive_ms(self, leave_ms: float, map_ms: float) -> float:
        """Return how long a drive takes."""
        return self.arrival_ms(leave_ms, map_ms) - leave_ms

    # With nothing to round, the bounds are the answers themselves.
    soonest_arrival_ms = latest_arrival_ms = arrival_ms
    soonest_departure_ms = latest_departure_ms = departure_ms

    def grown_delay_ms(self, delay_ms: int, _from_ms: int, _to_ms: int, /) -> float:
        """Return the most that a delay at one time can have set a vehicle back by a later one."""
        return delay_ms


class WeeklyTraffic(Traffic):
    """Speeds by the hour. Times without a zone are the local clock itself."""

    def __init__(self, week: Week, *, zoned: bool) -> None:
        self._speeds = week.speeds
        self._zone = ZoneInfo(week.timezone) if zoned and week.timezone else UTC
        self._rounding_ms = _ROUNDING_MS / min(week.speeds)
        self._speed = cache(self._look_up_speed)

    def arrival_ms(self, leave_ms: float, map_ms: float) -> float:
        """Return when a drive ends."""
        return self._drive(leave_ms, map_ms, step=1)

    def departure_ms(self, arrive_ms: float, map_ms: float) -> float:
        """Return when a drive that ends at a given time began."""
        return self._drive(arrive_ms, map_ms, step=-1)

    def soonest_arrival_ms(self, leave_ms: float, map_ms: float) -> float:
        """Return the least that rounding can make of an arrival. No drive is over in no time."""
        rounded_ms = self.arrival_ms(leave_ms, map_ms * (1 - _SPEED_ERROR)) - self._rounding_ms
        return max(rounded_ms, leave_ms + min(map_ms, 1))

    def latest_arrival_ms(self, leave_ms: float, map_ms: float) -> float:
        """Return the most that rounding can make of an arrival."""
        return self.arrival_ms(leave_ms, map_ms * (1 + _SPEED_ERROR)) + self._rounding_ms

    def soonest_departure_ms(self, arrive_ms: float, map_ms: float) -> float:
        """Return the least that rounding can make of a departure."""
        return self.departure_ms(arrive_ms, map_ms * (1 + _SPEED_ERROR)) - self._rounding_ms

    def latest_departure_ms(self, arrive_ms: float, map_ms: float) -> float:
        """Return the most that rounding can make of a departure."""
        return self.departure_ms(arrive_ms, map_ms * (1 - _SPEED_ERROR)) + self._rounding_ms

    def grown_delay_ms(self, delay_ms: int, from_ms: int, to_ms: int, /) -> float:
        """Suppose that the way was lost at the span's highest speed, and made up at its lowest."""
        quarters = range(from_ms // _QUARTER_MS, to_ms // _QUARTER_MS + 1)
        speeds = {self._speed(quarter) for quarter in quarters[: 2 * _QUARTERS_PER_WEEK]}
        return delay_ms * max(speeds) / min(speeds) * (1 + _SPEED_ERROR) + self._rounding_ms

    def _drive(self, time_ms: float, map_ms: float, step: int) -> float:
        """Use up `map_ms` a quarter of an hour at a time, forwards (1) or backwards (-1)."""
        if math.isinf(map_ms):
            return step * math.inf
        quarter = int(time_ms // _QUARTER_MS)
        while True:
            speed, edge_ms = self._speed(quarter), (quarter + (step > 0)) * _QUARTER_MS
            if map_ms <= (covered_ms := abs(edge_ms - time_ms) * speed):
                return time_ms + step * map_ms / speed
            time_ms, map_ms, quarter = edge_ms, map_ms - covered_ms, quarter + step

    def _look_up_speed(self, quarter: int) -> float:
        try:
            local = (_EPOCH + timedelta(milliseconds=quarter * _QUARTER_MS)).astimezone(self._zone)
        except OverflowError:  # Beyond the years 1 to 9999, there is no clock.
            return 1
        return self._speeds[24 * local.weekday() + local.hour]


def traffic_of(week: Week | None, *, zoned: bool) -> Traffic:
    """Return a network's traffic, for a run whose times have a zone or have none."""
    return WeeklyTraffic(week, zoned=zoned) if week else Traffic()
