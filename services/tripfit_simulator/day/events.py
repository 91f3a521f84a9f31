"""Delays and breakdowns: those that a file lists, and those that come by chance."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tripfit.settings import MAX_DURATION_S, require_count, require_range
from tripfit.tables import Column
from tripfit.times import MINUTE_MS
from tripfit_simulator.day.cells import DATE, VEHICLE_ID, Zoning, refuse

_MEAN_HOLD_UP_S = 60.0
_ROW_BYTES = 300
_COLUMNS = (
    Column("time", maybe=("timestamp", "datetime", "event_time")),
    VEHICLE_ID,
    Column("kind", maybe=("type", "event", "event_type")),
    Column(
        "delay_s",
        ("delay_seconds", "delay_sec"),
        required=False,
        maybe=("delay_minutes", "duration", "seconds"),
    ),
    DATE,
)


class Event(NamedTuple):
    """A vehicle is held up, or with no `delay_s` breaks down."""

    time_ms: int
    vehicle_id: str
    delay_s: float | None = None


def read_events(path: str | Path, vehicle_ids: Collection[str], zoning: Zoning) -> list[Event]:
    """Read an events file. docs/day-files.md lists its columns."""
    table, known = zoning.read(path, _COLUMNS, _ROW_BYTES), set(vehicle_ids)
    (times_ms,), ids = zoning.times_ms(table, {"time": None}), table.texts("vehicle_id")
    remedy = f"Use an id such as {min(known)!r}" if known else "Add it first"
    refuse(table, (it not in known for it in ids), "vehicle_id", "which is no vehicle", remedy)
    kinds = np.array([kind.lower() for kind in table.texts("kind")], dtype=object)
    delays, breakdowns = kinds == "delay", kinds == "breakdown"
    refuse(table, ~(delays | breakdowns), "kind", "which is unknown", "Write delay or breakdown")
    seconds = table.numbers("delay_s", 0)
    unfit = delays & ((seconds <= 0) | (seconds > MAX_DURATION_S))
    remedy = f"Give seconds, over 0 and up to {MAX_DURATION_S:,}"
    refuse(table, unfit, "delay_s", "but this is a delay", remedy)
    refuse(table, breakdowns & (seconds != 0), "delay_s", "but a breakdown lasts", "Leave it blank")
    table.report_unread()
    return list(map(Event, times_ms.tolist(), ids, (it or None for it in seconds.tolist())))


@dataclass(frozen=True, slots=True)
class Noise:
    """Hold-ups at random, which lengthen driving by `share` on average."""

    share: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        require_range("noise", self.share, 0, 2)
        require_count("seed", self.seed, 0, 2**63)

    def draw(self, vehicle_ids: Sequence[str], minute: int, from_ms: int) -> list[Event]:
        """Return the hold-ups of one minute of the day, which depend on no other minute."""
        rng = np.random.default_rng([self.seed, minute])
        held = self.share / (1 + self.share)  # Of the time. One hold-up can come during another.
        count = rng.poisson(len(vehicle_ids) * held * 60 / _MEAN_HOLD_UP_S)
        times_ms = from_ms + rng.integers(MINUTE_MS, size=count)
        ids = [vehicle_ids[it] for it in rng.integers(len(vehicle_ids), size=count).tolist()]
        seconds = rng.exponential(_MEAN_HOLD_UP_S, count).round(3)
        return list(map(Event, times_ms.tolist(), ids, seconds.tolist()))
