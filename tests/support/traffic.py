"""Weeks of speeds for tests, and their plain twin, which searches where the kernels calculate."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import accumulate
from zoneinfo import ZoneInfo

from tests.support.driver import START
from tripfit_routing.network import Week

QUARTER_MS = 900_000
# An hour ends there 15, 30 and 60 minutes after START.
ZONES = ("Asia/Kathmandu", "Asia/Kolkata", "Europe/Berlin")


def with_hours(network, speeds_by_hour, timezone="UTC"):
    """Give every day these speeds at these hours, and 1 at the others."""
    speeds = tuple(speeds_by_hour.get(hour % 24, 1.0) for hour in range(168))
    return replace(network, week=Week(speeds=speeds, timezone=timezone))


def random_week(rng, zones=ZONES):
    speeds = [rng.choice([1.0, 0.5, rng.uniform(0.15, 1)]) for _ in range(167)]
    return Week(speeds=(1.0, *speeds), timezone=rng.choice(zones))


class PlainTraffic:
    """Times are in ms from `start`, and lie within two days of it."""

    def __init__(self, week, start=START):
        self._steady = week is None
        self.mean_stretch = 1
        if week:
            times = (start + timedelta(minutes=15 * k) for k in range(-192, 192))
            local = [time.astimezone(ZoneInfo(week.timezone)) for time in times]
            each_ms = [round(QUARTER_MS * speed) for speed in week.speeds]
            self._gone_ms = [each_ms[24 * time.weekday() + time.hour] for time in local]
            self._before_ms = [0, *accumulate(self._gone_ms)]
            self.mean_stretch = round(QUARTER_MS * 168 / sum(each_ms), 6)
        self.arrival_ms = cache(self._arrival_ms)

    def _arrival_ms(self, leaves_ms, drive_ms):
        if self._steady:
            return leaves_ms + drive_ms
        times = range(leaves_ms, leaves_ms + 10 * drive_ms + 20)
        return times[bisect_left(times, self._slow_ms(leaves_ms) + drive_ms, key=self._slow_ms)]

    def departure_ms(self, arrives_ms, drive_ms):
        if self._steady:
            return arrives_ms - drive_ms
        times = range(arrives_ms - 10 * drive_ms - 20, arrives_ms + 1)
        late = bisect_right(times, self._slow_ms(arrives_ms) - drive_ms, key=self._slow_ms)
        return times[late - 1]

    def _slow_ms(self, time_ms):
        quarter, into_ms = divmod(time_ms, QUARTER_MS)
        return self._before_ms[quarter + 192] + into_ms * self._gone_ms[quarter + 192] // QUARTER_MS
