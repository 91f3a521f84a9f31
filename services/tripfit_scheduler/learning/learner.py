"""The pace and the margin. docs/on-time.md gives the method."""

import math
from statistics import NormalDist

from msgspec.structs import replace

from tripfit.roads.conditions import (
    LEAST_PACE,
    MOST_PACE,
    Conditions,
    Learned,
    error_scale,
    gradual,
)
from tripfit.roads.traffic import Traffic, arrives_at_ms
from tripfit.times import DAY_MS, HOUR_MS, LONG_AGO_MS, MINUTE_MS, MS_PER_S
from tripfit_scheduler.learning.drives import Drive, DriveLog, Sighting

_Sums = tuple[float, float]

# What is assumed before the first drive: with a speeds file, and without one.
_FIRST_PACE, _CAUTIOUS_PACE = 1.0, 2.0
_FIRST_SPREAD, _CAUTIOUS_SPREAD = 3.0, 4.0

# How long each kind of evidence takes to lose half its weight.
_RECENT_MS, _USUAL_MS, _ERRORS_MS = 20 * MINUTE_MS, 7 * DAY_MS, 2 * HOUR_MS
# How much driving, and how many drives, what was believed before counts for.
_USUAL_PRIOR_MS, _RECENT_PRIOR_MS, _ERRORS_PRIOR = 5 * MINUTE_MS, 30 * MINUTE_MS, 10
_MOST_SURPRISE = 2.5  # A drive counts as at most so many times as slow, or as quick, as expected.

_FIRST_SHARE = 0.72  # Of a normal distribution's margin. Few stops use up all their slack.
_STEP = 0.05  # Of the margin, in spreads, for each broken promise beyond the share allowed.
_SMALL_FLEET = 50  # A larger one has more promises under way, so each takes a smaller step.
_MOST_SPREADS = 5.0
_RECENT_PROMISES = 500

_NOTICEABLE, _STRIKING = 0.03, 0.25  # Changes that are worth planning the fleet anew for.
_CALM_MS, _STALE_MS = MINUTE_MS, 15 * MINUTE_MS


class Learner:
    """It learns only from reports. What the plan assumes would merely confirm the plan."""

    def __init__(self, traffic: Traffic, on_time_pct: float, *, knows_speeds: bool) -> None:
        self._traffic, self._share = gradual(traffic), on_time_pct / 100
        self._first_spreads = _FIRST_SHARE * NormalDist().inv_cdf(self._share)
        # Where the hours are not known, the pace has to follow each rush.
        self._recent_ms = _RECENT_MS if len(traffic.week_start) else _RECENT_MS // 2
        self._log = DriveLog()
        self._broken: set[int] = set()  # Bookings whose late pick-up has been counted.
        pace, spread = (
            (_FIRST_PACE, _FIRST_SPREAD) if knows_speeds else (_CAUTIOUS_PACE, _CAUTIOUS_SPREAD)
        )
        first = Conditions(pace, pace, 0, spread * self._first_spreads)
        self.learned = Learned(first, (_USUAL_PRIOR_MS, _USUAL_PRIOR_MS / pace), spread)
        self._has_news = False

    def resume(self, stored: Learned, *, same_map: bool) -> None:
        """Go on from what was stored. Paces hold only for the map that they were measured on."""
        outcomes = {"correction": stored.correction, "kept": stored.kept}
        self.learned = stored if same_map else replace(self.learned, **outcomes)
        self._has_news = True  # The share that is asked for may be another.

    def on_sighting(self, vehicle: int, seen: Sighting | None) -> None:
        """Follow a vehicle. None is for one that has no reason to be driving."""
        stretch = self._traffic.mean_stretch * self.learned.conditions.pace
        if drive := self._log.note(vehicle, seen, stretch):
            self._on_drive(drive)

    def on_hold_up(self, vehicle: int) -> None:
        """Leave out a drive that was held up by something other than traffic."""
        self._log.drop(vehicle)

    def on_stop(self, booking: int, vehicles: int, *, is_late: bool, is_last: bool) -> None:
        """Count a promise once: at its first late stop, or else at its last."""
        if booking in self._broken:
            self._broken.discard(booking)
        elif is_late or is_last:
            if not is_last:
                self._broken.add(booking)
            self._on_promise(_STEP * min(_SMALL_FLEET / vehicles, 1), is_kept=not is_late)

    def revise(self, now_ms: int) -> Conditions | None:
        """Return new conditions, if those in force are too far from what is known."""
        if not self._has_news or now_ms == LONG_AGO_MS:
            return None
        old, new = self.learned.conditions, self._estimate(now_ms)
        change = max(abs(math.log(new.pace / old.pace)), abs(new.margin - old.margin) / 6)
        wait_ms = 0 if change > _STRIKING else _CALM_MS if change > _NOTICEABLE else _STALE_MS
        if now_ms < old.at_ms + wait_ms:
            return None
        self.learned.conditions, self._has_news = new, False
        return new

    def _on_drive(self, drive: Drive) -> None:
        it, now_ms = self.learned, drive.from_ms + drive.took_ms
        self._fade(now_ms)
        by_map_ms = arrives_at_ms(self._traffic, drive.from_ms, drive.index_ms) - drive.from_ms
        expected_ms = by_map_ms * self._estimate(now_ms).pace
        took_ms = min(
            max(drive.took_ms, expected_ms / _MOST_SURPRISE), expected_ms * _MOST_SURPRISE
        )
        it.recent_ms = _plus(it.recent_ms, took_ms, by_map_ms)
        it.usual_ms = _plus(it.usual_ms, took_ms, by_map_ms)
        error = (took_ms - expected_ms) / MS_PER_S / error_scale(expected_ms)
        it.errors = _plus(it.errors, error**2, 1)
        self._has_news = True

    def _on_promise(self, step: float, *, is_kept: bool) -> None:
        it = self.learned
        spreads = self._first_spreads + it.correction + step * (self._share - is_kept)
        it.correction = min(max(spreads, 0), _MOST_SPREADS) - self._first_spreads
        it.kept = _plus(_times(it.kept, 1 - 1 / _RECENT_PROMISES), is_kept, 1)
        self._has_news = True

    def _fade(self, now_ms: int) -> None:
        it = self.learned
        if now_ms > it.faded_ms > LONG_AGO_MS:
            gone_ms = now_ms - it.faded_ms
            it.spread = self._spread() if it.errors[1] > _ERRORS_PRIOR else it.spread
            it.recent_ms = _times(it.recent_ms, 0.5 ** (gone_ms / self._recent_ms))
            it.errors = _times(it.errors, 0.5 ** (gone_ms / _ERRORS_MS))
            least = min(_USUAL_PRIOR_MS / it.usual_ms[0], 1)  # However long the fleet stands still.
            it.usual_ms = _times(it.usual_ms, max(0.5 ** (gone_ms / _USUAL_MS), least))
        it.faded_ms = max(it.faded_ms, now_ms)

    def _spread(self) -> float:
        squares, count = self.learned.errors
        return math.sqrt(
            (squares + _ERRORS_PRIOR * self.learned.spread**2) / (count + _ERRORS_PRIOR)
        )

    def _estimate(self, now_ms: int) -> Conditions:
        it = self.learned
        usual = it.usual_ms[0] / it.usual_ms[1]
        took_ms, by_map_ms = _plus(it.recent_ms, _RECENT_PRIOR_MS, _RECENT_PRIOR_MS / usual)
        pace, usual = (min(max(x, LEAST_PACE), MOST_PACE) for x in (took_ms / by_map_ms, usual))
        margin = self._spread() * max(self._first_spreads + it.correction, 0)
        return Conditions(round(pace, 3), round(usual, 3), now_ms, round(margin, 2))


def _plus(sums: _Sums, first: float, second: float) -> _Sums:
    return sums[0] + first, sums[1] + second


def _times(sums: _Sums, factor: float) -> _Sums:
    return sums[0] * factor, sums[1] * factor
