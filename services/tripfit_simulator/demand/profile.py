"""How a day's trips are spread over its hours."""

import os
import re
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from tripfit.arrays import Floats, Int64s
from tripfit.errors import InputError
from tripfit.tables import Column, read_table
from tripfit.tables.source import shown
from tripfit.times import HOUR_MS, MS_PER_S

# Made up, with two rush hours.
# fmt: off
BUSYNESS_BY_HOUR = (
    2, 1, 1, 1, 1, 3, 8, 16, 20, 13, 9, 9, 10, 10, 10, 12, 16, 19, 17, 12, 9, 7, 5, 3
)
# fmt: on

_DAY_H = 24
_CLOCK = r"(\d\d?)(?::([0-5]\d))?"
_SPAN = re.compile(rf"{_CLOCK}[-\u2013]{_CLOCK}(?:=(\d{{1,9}}(?:\.\d+)?)%?)?")
_COLUMNS = (
    Column("hour", ("time", "start", "from", "start_time", "hour_of_day")),
    Column("weight", ("share", "percent", "pct", "trips", "count", "demand", "factor")),
)


class Profile(NamedTuple):
    """Spans of hours since midnight. Each gets trips in proportion to its weight."""

    start_h: Floats
    end_h: Floats
    weights: Floats

    @classmethod
    def read(cls, text: str, option: str) -> Self:
        """Read "day", spans such as "7-9=3,9-16:30=2", or the table at a path."""
        if os.path.isfile(text):  # noqa: PTH113 - Path raises at a text too long for a name
            profile = cls._make(_from_table(Path(text)))
        elif text == "day":
            hours = np.arange(_DAY_H, dtype=np.float64)
            profile = cls(hours, hours + 1, np.array(BUSYNESS_BY_HOUR, np.float64))
        else:
            profile = cls._make(_from_spans(text, option))
        if not profile.weights.any():
            msg = f"{option} is {shown(text)}, which has no weight above 0. Give some hour one."
            raise InputError(msg)
        return profile

    def draw_ms(self, count: int, rng: np.random.Generator) -> Int64s:
        """Return times since midnight, in whole seconds and in no order."""
        weights = self.weights / self.weights.max()
        span = rng.choice(len(weights), count, p=weights / weights.sum())
        time_ms = rng.uniform(self.start_h[span], self.end_h[span]) * HOUR_MS
        return time_ms.astype(np.int64) // MS_PER_S * MS_PER_S


def _from_spans(text: str, option: str) -> tuple[Floats, Floats, Floats]:
    spans = []
    for part in text.replace(" ", "").split(","):
        if found := _SPAN.fullmatch(part):
            start_h, end_h = (int(found[at]) + int(found[at + 1] or 0) / 60 for at in (1, 3))
            end_h += _DAY_H * (end_h < start_h)
        if not (found and start_h < _DAY_H and 0 < end_h - start_h <= _DAY_H):
            msg = (
                f"{option} has {shown(part)}, which is no file and no span of the day. "
                "Write day, or spans such as 7-9 or 07:00-09:30=3,09:30-18:00=2."
            )
            raise InputError(msg)
        spans.append((start_h, end_h, float(found[5] or "nan")))
    starts_h, ends_h, weights = np.array(spans).T
    if np.isnan(weights).all():
        return starts_h, ends_h, ends_h - starts_h
    if np.isnan(weights).any():
        msg = f"{option} is {shown(text)}. Give every span a weight, or none."
        raise InputError(msg)
    return starts_h, ends_h, weights


def _from_table(path: Path) -> tuple[Floats, Floats, Floats]:
    """Give each row the shortest step between two, so that an hour left out has no trips."""
    table = read_table(path, _COLUMNS, set_aside=False)
    start_h = table.clocks_ms("hour") / HOUR_MS
    if (plain := np.isnan(start_h)).all():
        start_h = table.numbers("hour", small=True)
        plain = start_h % 1 != 0
    weights = table.numbers("weight", small=False)
    _, first = np.unique(start_h, return_index=True)
    for rows, column, problem, remedy in (
        (plain, "hour", "which is unlike the others", "Write all like 7, or all like 07:30"),
        ((start_h < 0) | (start_h >= _DAY_H), "hour", "which is out of range", "Give 0 to 23"),
        (~np.isin(np.arange(len(table)), first), "hour", "as in an earlier row", "Keep one row"),
        (weights < 0, "weight", "which is negative", "Correct it"),
    ):
        table.reject(rows, column, reason=problem, problem=problem, remedy=remedy)
    table.report_unread()
    steps_h = np.diff(np.sort(start_h))
    return start_h, start_h + (steps_h.min() if len(steps_h) else 1), weights
