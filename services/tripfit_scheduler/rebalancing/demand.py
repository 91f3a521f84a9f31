"""Where riders have been asking, zone by zone. It knows past requests only."""

import math

import msgspec
import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.jit import entry
from tripfit.prepared import Prepared
from tripfit.roads.approaches import has_turn_rules
from tripfit.roads.index import Roads
from tripfit.times import LONG_AGO_MS

_MEMORY_MS = 1_800_000  # A request counts 1/e as much after this long.
_FIRST_GLIMPSE_MS = 10_000  # No rate is judged from less.
_SILENCE_MS = 300_000  # Fading less often than this would take much from a fresh request.
_FORGOTTEN = 1e-30  # Of a request, after a day and a half. Far less would overflow a division.
_ZONE_WINDOWS = 0.4  # How much of a window it takes to drive across a zone.
_SMALLEST_ZONE_M = 200.0
_LAYOUT = 1


class _Saved(msgspec.Struct, array_like=True):
    layout: int
    watched_ms: float
    faded_at_ms: int
    zones: list[tuple[int, float, float]]  # The latest pick-up node, asked and refused.


class Zones(Prepared):
    """The counts, by zone."""

    of_node: Int64s
    asked: Floats
    refused: Floats
    latest_node: Int64s


class Demand:
    """Fading counts of pick-ups asked for, served or not."""

    def __init__(self, roads: Roads, window_ms: int) -> None:
        of_node = _zones(roads, window_ms)
        count = int(of_node.max()) + 1
        self.zones = Zones(of_node, np.zeros(count), np.zeros(count), np.zeros(count, np.int64))
        # Through these views, one number is reached far sooner than through numpy or a kernel.
        self._zone_of, self._asked, self._refused, self._latest_node = (
            it.data for it in self.zones.values
        )
        self.asked = self.refused = 0.0  # In all zones, as of the last `fade`.
        self._watched_ms = 0.0  # The time over which the counts were made, faded as they are.
        self._faded_at_ms = LONG_AGO_MS

    @property
    def per_ms(self) -> float:
        """How often requests have lately come in."""
        return self.asked / max(self._watched_ms, _FIRST_GLIMPSE_MS)

    @property
    def refused_share(self) -> float:
        """How many of them found no vehicle."""
        return self.refused / max(self.asked, 1.0)

    def note(self, node: int, now_ms: int, *, refused: bool) -> None:
        """Count a pick-up. The silence before it fades only the older ones."""
        if LONG_AGO_MS < self._faded_at_ms < now_ms - _SILENCE_MS:
            self.fade(now_ms)
        zone = self._zone_of[node]
        self._latest_node[zone] = node
        self._asked[zone] += 1
        if refused:
            self._refused[zone] += 1

    def fade(self, now_ms: int) -> None:
        """Let what was counted grow older, and in the end forget it."""
        kept = 1.0
        if self._faded_at_ms != LONG_AGO_MS:
            kept = math.exp(min(self._faded_at_ms - now_ms, 0) / _MEMORY_MS)
        self._watched_ms = kept * self._watched_ms + (1 - kept) * _MEMORY_MS
        self.asked, self.refused = _fade(self.zones, kept)
        if not _FORGOTTEN < self.asked < math.inf:
            self.zones.asked[:] = self.zones.refused[:] = self.asked = self.refused = 0.0
        self._faded_at_ms = now_ms

    def to_bytes(self) -> bytes:
        """Return all that is known."""
        zones = self.zones
        columns = (zones.latest_node, zones.asked, zones.refused)
        rows = zip(*(column[zones.asked > 0].tolist() for column in columns), strict=True)
        saved = _Saved(_LAYOUT, self._watched_ms, self._faded_at_ms, list(rows))
        return msgspec.msgpack.encode(saved)

    def load(self, data: bytes) -> None:
        """Take over from `to_bytes`. What does not fit is ignored: it is soon learned again."""
        try:
            saved = msgspec.msgpack.decode(data, type=_Saved)
        except msgspec.DecodeError:
            return
        zones = self.zones
        if saved.layout != _LAYOUT or not all(
            0 <= it[0] < len(zones.of_node) for it in saved.zones
        ):
            return
        self._watched_ms, self._faded_at_ms = saved.watched_ms, saved.faded_at_ms
        zones.asked[:] = zones.refused[:] = 0
        for node, asked, refused in saved.zones:  # By node, for another window makes other zones.
            zone = zones.of_node[node]
            zones.latest_node[zone] = node
            zones.asked[zone] += asked
            zones.refused[zone] += refused


@entry
def _fade(zones: Zones, kept: float) -> tuple[float, float]:
    asked = refused = 0.0
    for zone in range(len(zones.asked)):
        zones.asked[zone] *= kept
        zones.refused[zone] *= kept
        asked, refused = asked + zones.asked[zone], refused + zones.refused[zone]
    return asked, refused


def _zones(roads: Roads, window_ms: int) -> Int64s:
    """Return each node's square in a grid, whose size follows from how far a vehicle gets."""
    speed_m_per_ms = roads.edges["m"].sum() / max(roads.edges["ms"].sum(), 1)
    if has_turn_rules(roads):  # The sum holds every U-turn, though few are ever made.
        speed_m_per_ms = np.median(roads.edges["m"] / roads.edges["ms"])
    speed_m_per_ms /= roads.traffic.mean_stretch
    side_m = max(_ZONE_WINDOWS * window_ms * speed_m_per_ms, _SMALLEST_ZONE_M)
    _, axes = np.linalg.eigh(roads.xyz_m.T @ roads.xyz_m)  # The last two lie along the ground.
    squares = np.round(roads.xyz_m @ axes[:, 1:] / side_m).astype(np.int64)
    return np.unique(squares[:, 0] * 2**32 + squares[:, 1], return_inverse=True)[1]
