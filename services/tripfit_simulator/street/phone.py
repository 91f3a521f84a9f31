"""What a driver's phone sends, and when it cannot."""

import math
from random import Random

from tripfit.geo import EARTH_RADIUS_M, MAX_LAT
from tripfit.messages import Point
from tripfit.messages.commands import Report, ReportKind
from tripfit.times import HOUR_MS, LONG_AGO_MS, NEVER_MS, s_to_ms, to_datetime
from tripfit_simulator.street.car import Car

_MOVING_S, _PARKED_S = 10.0, 30.0  # Between two positions.
_ERROR_M, _WILD_ERROR_M, _WILD_SHARE = 10.0, 300.0, 0.002
_DEAD_SPOT_EVERY_MS, _DEAD_SPOT_MS = 3 * HOUR_MS, (30_000, 240_000)
_M_PER_DEGREE = math.radians(EARTH_RADIUS_M)


class Phone:
    """In a dead spot, positions are lost and taps wait."""

    def __init__(self, vehicle_id: str, chance: Random, silence_s: float, from_ms: int) -> None:
        self._vehicle_id, self._chance = vehicle_id, chance
        self._moving_ms = s_to_ms(min(_MOVING_S, silence_s / 3))
        self._parked_ms = s_to_ms(min(_PARKED_S, silence_s / 3))
        self._fix_ms, self._dead_until_ms = from_ms, LONG_AGO_MS
        self._outbox: list[Report] = []

    @property
    def next_ms(self) -> int:
        """When it next has something to send."""
        return max(self._dead_until_ms, LONG_AGO_MS if self._outbox else self._fix_ms)

    def has_signal(self, now_ms: int) -> bool:
        """Tell whether it is out of any dead spot."""
        return now_ms >= self._dead_until_ms

    def pause_until(self, fix_ms: int) -> None:
        """Send no position before a time."""
        self._fix_ms = max(self._fix_ms, fix_ms)

    def hurry(self, now_ms: int) -> None:
        """Send positions as a moving vehicle does, even after a pause."""
        self._fix_ms = min(self._fix_ms, now_ms + self._moving_ms)

    def switch_off(self) -> list[Report]:
        """Send no more positions. Return the taps that were waiting for a signal."""
        waiting, self._outbox = self._outbox, []
        self._fix_ms, self._dead_until_ms = NEVER_MS, LONG_AGO_MS
        return waiting

    def tap(self, kind: ReportKind, request_id: str, now_ms: int) -> None:
        """Tell of a rider, as soon as there is a signal."""
        time = to_datetime(now_ms)
        self._outbox.append(Report(self._vehicle_id, kind, request_id=request_id, time=time))

    def tell_delay(self, delay_s: float, now_ms: int) -> None:
        """Tell of a hold-up, as soon as there is a signal."""
        time = to_datetime(now_ms)
        self._outbox.append(Report(self._vehicle_id, "delay", delay_s=delay_s, time=time))

    def send(self, car: Car, now_ms: int) -> list[Report]:
        """Return what goes out now."""
        if not self.has_signal(now_ms):
            return []
        sent, self._outbox = self._outbox, []
        if self._fix_ms <= now_ms:
            position = self._blurred(*car.position(now_ms))
            sent.append(Report(self._vehicle_id, "position", position, time=to_datetime(now_ms)))
            self._plan_next_fix(now_ms, moving=car.is_moving(now_ms))
        return sent

    def _plan_next_fix(self, now_ms: int, *, moving: bool) -> None:
        gap_ms = self._moving_ms if moving else self._parked_ms
        self._fix_ms = now_ms + round(gap_ms * self._chance.uniform(0.9, 1.1))
        if moving and self._chance.random() < gap_ms / _DEAD_SPOT_EVERY_MS:
            self._dead_until_ms = now_ms + self._chance.randint(*_DEAD_SPOT_MS)

    def _blurred(self, lat: float, lon: float) -> Point:
        chance = self._chance
        error = (_WILD_ERROR_M if chance.random() < _WILD_SHARE else _ERROR_M) / _M_PER_DEGREE
        lon += chance.gauss(0, error) / math.cos(math.radians(lat))
        lat += chance.gauss(0, error)
        return Point(max(-MAX_LAT, min(lat, MAX_LAT)), math.remainder(lon, 360))
