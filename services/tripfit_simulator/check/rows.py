"""Reads the cells of a run's CSV files, strictly."""

import csv
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NoReturn

from tripfit.errors import InputError

_MAX_S = 1e12
_MS = timedelta(milliseconds=1)
_ZONED_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EPOCH = _ZONED_EPOCH.replace(tzinfo=None)


@dataclass(frozen=True, slots=True)
class Row:
    """One row. A cell that is not what it should be raises `InputError`."""

    path: Path
    line: int
    cells: dict[str, str]

    def text(self, column: str) -> str:
        """Return a cell as it is, or "" if the file has no such column."""
        return self.cells.get(column, "")

    def name(self, column: str) -> str:
        """Return an id, which may not be blank."""
        return self.text(column) or self.refuse(column, "an id")

    def choice(self, column: str, choices: Collection[str]) -> str:
        """Return a cell that is one of `choices`."""
        text = self.text(column)
        return text if text in choices else self.refuse(column, f"one of {', '.join(choices)}")

    def count(self, column: str, default: int) -> int:
        """Return a whole number, or `default` for a blank."""
        text = self.text(column)
        if not text:
            return default
        number = whole_number(text)
        return self.refuse(column, "a whole number, 0 or more") if number is None else number

    def duration_ms(self, column: str, default: int) -> int:
        """Return a number of seconds as milliseconds, or `default` for a blank."""
        if not (text := self.text(column)):
            return default
        try:
            seconds = float(text)
        except ValueError:
            seconds = math.nan
        if not 0 <= seconds <= _MAX_S:
            self.refuse(column, "seconds, 0 or more")
        return round(seconds * 1000)

    def point(self, prefix: str = "") -> tuple[float, float]:
        """Return a latitude and a longitude."""
        return self._degrees(prefix + "lat", 90), self._degrees(prefix + "lon", 180)

    def _degrees(self, column: str, limit: int) -> float:
        try:
            degrees = float(self.text(column))
        except ValueError:
            degrees = math.nan
        if not abs(degrees) <= limit:
            self.refuse(column, f"degrees from -{limit} to {limit}")
        return degrees

    def refuse(self, column: str, wanted: str) -> NoReturn:
        """Raise the error for a bad cell."""
        msg = f"{self.path}, line {self.line}: {column} is {self.text(column)!r}. Write {wanted}."
        raise InputError(msg)


def whole_number(text: str) -> int | None:
    """Return the number, 0 or more, that a text holds, or None if it holds none."""
    try:
        number = int(text)
    except ValueError:
        return None
    return number if number >= 0 else None


class TimeReader:
    """Turns times into milliseconds. Either all of a run's times have a zone, or none has."""

    def __init__(self) -> None:
        self._zoned: bool | None = None

    @property
    def zoned(self) -> bool:
        """Whether the times read so far have a zone."""
        return bool(self._zoned)

    def required(self, row: Row, column: str) -> int:
        """Return the time in a cell."""
        try:
            moment = datetime.fromisoformat(row.text(column))
        except ValueError:
            row.refuse(column, "an ISO 8601 time, such as 2015-12-01T19:00:00.000")
        zoned = moment.tzinfo is not None
        if self._zoned is None:
            self._zoned = zoned
        if zoned != self._zoned:
            row.refuse(column, f"it {'without' if zoned else 'with'} a zone, like the times before")
        return (moment - (_ZONED_EPOCH if zoned else _EPOCH)) // _MS

    def optional(self, row: Row, column: str) -> int | None:
        """Return the time in a cell, or None for a blank."""
        return self.required(row, column) if row.text(column) else None


def read_rows(path: Path, required: Collection[str]) -> Iterator[Row]:
    """Yield the rows under the header, which must name the `required` columns."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file, strict=True)
        try:
            header = next(reader, [])
            _check_header(path, header, required)
            for cells in filter(None, reader):
                if len(cells) != len(header):
                    msg = (
                        f"{path}, line {reader.line_num}: {len(cells)} cells under "
                        f"{len(header)} columns. Give each column one cell."
                    )
                    raise InputError(msg)
                yield Row(path, reader.line_num, dict(zip(header, cells, strict=True)))
        except csv.Error as error:
            msg = f"{path}, line {reader.line_num}: {error}. Mend the line's quotes."
            raise InputError(msg) from None
        except UnicodeDecodeError:
            msg = f"{path} is not UTF-8 text. Save it as UTF-8."
            raise InputError(msg) from None


def _check_header(path: Path, header: list[str], required: Collection[str]) -> None:
    for column in [*required, *filter(None, header)]:
        if (found := header.count(column)) != 1:
            msg = (
                f"{path}, line 1: {found or 'no'} columns are named {column!r}. There must be one."
            )
            raise InputError(msg)
