"""Time zones over whole arrays, and writing times in them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeAlias
from zoneinfo import ZoneInfo

import numpy as np

from tripfit.arrays import Int64s
from tripfit.tables.dates import parse_offset_ms
from tripfit.times import DAY_MS, MINUTE_MS, to_datetime

_QUARTER_HOUR_MS = 15 * MINUTE_MS


@dataclass(frozen=True, slots=True)
class NamedZone:
    """A zone of the IANA database."""

    name: str

    def offsets_ms(self, utc_ms: Int64s) -> Int64s:
        """Return how far the zone's clocks are ahead of UTC at each instant."""
        # Clocks change on the quarter hour, so one look-up serves all the times within one.
        quarters, rows = np.unique(utc_ms // _QUARTER_HOUR_MS, return_inverse=True)
        zone = ZoneInfo(self.name)
        moments = (to_datetime(quarter * _QUARTER_HOUR_MS) for quarter in quarters.tolist())
        return np.array([_offset_ms(moment.astimezone(zone)) for moment in moments], np.int64)[rows]

    def instants_ms(self, local_ms: Int64s) -> tuple[Int64s, Int64s]:
        """Return the first and the last instant at which the zone's clocks show each time.

        They differ in an hour that the clocks repeat. In one they skip, the first is the later.
        """
        before = local_ms - self.offsets_ms(local_ms - DAY_MS)
        after = local_ms - self.offsets_ms(local_ms + DAY_MS)
        near = np.flatnonzero(before != after)
        before_fits, after_fits = (
            utc_ms[near] + self.offsets_ms(utc_ms[near]) == local_ms[near]
            for utc_ms in (before, after)
        )
        only_before, only_after = near[before_fits & ~after_fits], near[after_fits & ~before_fits]
        after[only_before] = before[only_before]
        before[only_after] = after[only_after]
        return before, after

    def abbreviations(self, year: int) -> dict[str, int]:
        """Return the offsets that names such as EST and EDT stand for here."""
        seasons = [datetime(year, month, 1, tzinfo=ZoneInfo(self.name)) for month in (1, 7)]
        return {str(moment.tzname()): _offset_ms(moment) for moment in seasons}


@dataclass(frozen=True, slots=True)
class SeenZone:
    """A zone known only by the offsets in a file. Each holds until the next is first seen."""

    offsets: tuple[int, ...]
    changes_ms: tuple[int, ...] = ()

    def offsets_ms(self, utc_ms: Int64s) -> Int64s:
        """Return how far the zone's clocks are ahead of UTC at each instant."""
        periods = np.searchsorted(np.array(self.changes_ms, np.int64), utc_ms, side="right")
        return np.array(self.offsets, np.int64)[periods]


Zone: TypeAlias = NamedZone | SeenZone


def seen_zone(utc_ms: Int64s, offsets_ms: Int64s) -> SeenZone:
    """Infer a zone from instants and the offsets they were written with."""
    if (offsets_ms == offsets_ms[0]).all():
        return SeenZone((int(offsets_ms[0]),))
    order = np.argsort(utc_ms, kind="stable")
    changed = order[1:][np.diff(offsets_ms[order]) != 0]
    if (np.diff(utc_ms[changed]) < DAY_MS).any():  # Rows from several zones, not a clock change.
        return SeenZone((int(offsets_ms[0]),))
    offsets = (int(offsets_ms[order[0]]), *offsets_ms[changed].tolist())
    return SeenZone(offsets, tuple(utc_ms[changed].tolist()))


def declared_zone(name: str) -> Zone:
    """Return the zone for an IANA name or a fixed offset, and UTC for anything else."""
    try:
        return NamedZone(ZoneInfo(name).key)
    except (KeyError, ValueError, OSError):
        return SeenZone((parse_offset_ms(name) or 0,))


def format_times(ms: Int64s, zone: Zone | None) -> list[str]:
    """Write times as ISO 8601 to the millisecond, with their offset if there is a zone."""
    from tripfit.tables.texts import Texts

    ms = np.asarray(ms, np.int64)
    offsets_ms = zone.offsets_ms(ms) if zone else np.zeros_like(ms)
    times = Texts.of_numpy((ms + offsets_ms).view("datetime64[ms]")).replace(" ", "T")
    if zone:
        distinct, rows = np.unique(offsets_ms, return_inverse=True)
        suffixes = Texts.of([_suffix(offset_ms) for offset_ms in distinct.tolist()])
        times = Texts.join("", [times, suffixes.take(rows)])
    return times.to_list()


def _suffix(offset_ms: int) -> str:
    hours, minutes = divmod(abs(offset_ms) // MINUTE_MS, 60)
    return f"{'-' if offset_ms < 0 else '+'}{hours:02}:{minutes:02}" if offset_ms else "Z"


def _offset_ms(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(milliseconds=1)
