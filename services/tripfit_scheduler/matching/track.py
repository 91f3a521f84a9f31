"""Follows each vehicle of an area from fix to fix."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tripfit.arrays import Rows
from tripfit.messages.commands import SPOT, Report
from tripfit.roads.approaches import ANYWHERE
from tripfit.roads.index import Roads, hub_arrays
from tripfit_scheduler.matching.belief import GUESS, MAX_GUESSES, Work, standing_at
from tripfit_scheduler.matching.choosing import choose
from tripfit_scheduler.matching.updating import EXPECTED, SURPRISING, update
from tripfit_scheduler.matching.ways import MAX_VISITS, VISIT, first_node_after

LONG_GAP_MS = 150_000  # After this, so much is in reach that a fix confirms nothing.

_MAX_SPOTS = 32
_FIRST_NOISE_M, _LEAST_NOISE_M, _MOST_NOISE_M, _NOISE_LEARNING = 16.0, 10.0, 1000.0, 0.02
_VAGUE_M, _STALE_M_PER_MS = 50.0, 0.002  # A vaguer fix is of use only once the last is stale.
_FIRST_PACE, _LEAST_PACE, _PACE_LEARNING = 0.7, 0.2, 0.04
# The chance of not having moved at which a vehicle is taken to stand, and a parked one to set off.
_HALTED, _SET_OFF = 0.5, 0.05
# While it stands, its place is kept down to this share of the best one's support.
_STILL_GOOD, _STILL_GOOD_PARKED, _PARKED_MS = 0.8, 0.1, 45_000


class Place(NamedTuple):
    """Where a vehicle is, on the edge from index node `behind` to `node`."""

    node: int
    left_ms: int  # In the index's time, which traffic has yet to stretch.
    behind: int
    gone_m: float
    left_m: float
    lat: float
    lon: float
    is_moving: bool  # False if the last fixes show it standing, or there is only one.
    is_confirmed: bool  # This fix agrees with an earlier one, not long before.


class _Belief(NamedTuple):
    guesses: bytes  # Rows of GUESS.
    at_ms: int
    off_road_m: float


_NO_BELIEF = _Belief(b"", 0, 0.0)


@dataclass(slots=True)
class _Track:
    belief: _Belief
    rival: _Belief | None = None  # From a held fix, or from before a doubtful one.
    place: Place | None = None
    stands_since_ms: int | None = None
    usual_pace: float = _FIRST_PACE
    noise_m: float = _FIRST_NOISE_M  # For fixes that give no accuracy.

    def learn(self, pace: float, aside_m: float) -> None:
        """Shift the usual pace and noise a little towards those of a fix on the move."""
        pace = self.usual_pace + _PACE_LEARNING * (pace - self.usual_pace)
        self.usual_pace = max(pace, _LEAST_PACE)
        variance_m2 = self.noise_m**2
        variance_m2 += _NOISE_LEARNING * (min(aside_m**2, 9 * variance_m2) - variance_m2)
        self.noise_m = max(math.sqrt(variance_m2), _LEAST_NOISE_M)


class Matcher:
    """Holds a few guesses for each vehicle. They are never stored: two fixes restore them."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._tracks: dict[int, _Track] = {}
        self._new = np.zeros(MAX_GUESSES, GUESS)
        hubs = hub_arrays(roads, 2)
        self._work = Work(
            sums=np.zeros(2 * _MAX_SPOTS, GUESS),
            visits=np.zeros(MAX_VISITS, VISIT),
            fits=np.zeros((_MAX_SPOTS, 3)),
            scores=np.zeros(_MAX_SPOTS),
            hubs=hubs[0],
            more_hubs=hubs[1],
        )

    def on_fix(
        self, vehicle: int, report: Report, spots: bytes, at_ms: int, bound_for: int
    ) -> Place | None:
        """Place a vehicle whose next stop is at index node `bound_for`, or ANYWHERE.

        Return None for a fix that is older than the last, has no spots, or is too vague to add
        anything, and for a surprising one, which is held until the next agrees with it.
        """
        rows = np.frombuffer(spots, SPOT)[:_MAX_SPOTS]
        if not len(rows):
            return None
        vague_m = (report.accuracy_m or 0.0) - _VAGUE_M
        if (track := self._tracks.get(vehicle)) is None:
            track = self._tracks[vehicle] = _Track(_NO_BELIEF)
            track.belief, _ = self._update(track, _NO_BELIEF, report, rows, at_ms, bound_for)
            return self._show(track, rows, is_first=True, is_confirmed=False)
        old, rival = track.belief, track.rival
        if at_ms < max(old.at_ms, rival.at_ms if rival else old.at_ms):
            return None
        if vague_m > _STALE_M_PER_MS * (at_ms - old.at_ms):
            return None

        new, verdict = self._update(track, old, report, rows, at_ms, bound_for)
        if verdict != EXPECTED and rival and at_ms > rival.at_ms:
            other, other_verdict = self._update(track, rival, report, rows, at_ms, bound_for)
            if other_verdict > verdict:
                old, new, verdict = rival, other, other_verdict
        if verdict == SURPRISING:
            track.rival = new
            return None
        track.belief, track.rival = new, None if verdict == EXPECTED else old
        is_confirmed = at_ms - old.at_ms <= LONG_GAP_MS and vague_m <= 0
        if at_ms == old.at_ms and track.place:  # A repeat is no second witness.
            is_confirmed = track.place.is_confirmed
        return self._show(track, rows, is_first=False, is_confirmed=is_confirmed)

    def put(self, vehicle: int, node: int, at_ms: int) -> None:
        """Take a driver's word that the vehicle stands at an index node, unless a fix is newer."""
        track = self._tracks.setdefault(vehicle, _Track(_NO_BELIEF))
        if track.belief.guesses and at_ms < track.belief.at_ms:
            return
        track.belief, track.rival = _Belief(standing_at(node).tobytes(), at_ms, 0.0), None
        track.place, track.stands_since_ms = None, at_ms

    def ahead(self, place: Place, bound_for: int, lead_ms: int) -> tuple[int, int]:
        """Return the first index node at least `lead_ms` ahead, and the index time to it.

        The way is the quickest to `bound_for`, and ends at its place. ANYWHERE is straight on.
        """
        if place.left_ms >= lead_ms:
            return place.node, place.left_ms
        hubs = self._work.hubs
        return first_node_after(
            self._roads, place.behind, place.node, place.left_ms, bound_for, lead_ms, hubs
        )

    def _update(
        self, track: _Track, old: _Belief, report: Report, spots: Rows, at_ms: int, bound_for: int
    ) -> tuple[_Belief, int]:
        _, _, _, length_m, along_m, aside_m, *_ = spots.item(0)
        off_road_m = math.hypot(aside_m, max(-along_m, along_m - length_m, 0.0))
        noise_m = min(max(report.accuracy_m or track.noise_m, _LEAST_NOISE_M), _MOST_NOISE_M)
        since_ms = track.stands_since_ms
        circumstances = (
            (at_ms - old.at_ms) / 1000,
            # Twice far from any road, it has left the map, and the nearest roads must do.
            max(noise_m, min(off_road_m, 1.5 * old.off_road_m) / 2),
            math.nan if report.heading is None else float(report.heading),
            track.usual_pace,
            0.0 if since_ms is None else max(old.at_ms - since_ms, 0) / 1000,
            float(bound_for),
        )
        guesses = np.frombuffer(old.guesses, GUESS)
        count, verdict = update(self._roads, guesses, spots, circumstances, self._work, self._new)
        return _Belief(self._new[:count].tobytes(), at_ms, off_road_m), verdict

    def _show(self, track: _Track, spots: Rows, *, is_first: bool, is_confirmed: bool) -> Place:
        last, at_ms, since_ms = track.place, track.belief.at_ms, track.stands_since_ms
        shown = (last.behind, last.node, last.left_m) if last else (0, 0, 0.0)
        guesses = np.frombuffer(track.belief.guesses, GUESS)
        best, behind, node, stayed, pace, still_good = choose(self._roads, guesses, spots, shown)
        _, _, time_ms, length_m, along_m, aside_m, _, lat, lon = spots.item(best)
        if not is_first and not math.isnan(pace):
            track.learn(pace, aside_m)

        is_parked = since_ms is not None and at_ms - since_ms >= _PARKED_MS
        stands = is_first or stayed > (_SET_OFF if is_parked else _HALTED)
        track.stands_since_ms = (at_ms if since_ms is None else since_ms) if stands else None
        is_at_node = along_m == length_m and aside_m == 0
        is_good = still_good > (_STILL_GOOD_PARKED if is_parked else _STILL_GOOD)
        if last and stands and is_good and not is_at_node:
            track.place = Place(*last[:-2], is_moving=False, is_confirmed=is_confirmed)
        else:
            gone_m = min(max(along_m, 0.0), length_m)
            left_m = length_m - gone_m
            left_ms = round(time_ms * left_m / length_m)
            track.place = Place(
                node, left_ms, behind, gone_m, left_m, lat, lon, not stands, is_confirmed
            )
        return track.place


def load_kernels(roads: Roads) -> None:
    """Compile or load all that a first position would."""
    spot: Rows = np.zeros(1, SPOT)
    spot["ms"] = spot["m"] = 1
    matcher = Matcher(roads)
    if place := matcher.on_fix(0, Report("", "position"), spot.tobytes(), 0, ANYWHERE):
        matcher.ahead(place, 0, place.left_ms + 1)
