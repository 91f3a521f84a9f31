"""What every format is decoded to, and how rows of fields become that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from tripfit.arrays import Bools, Int64s
from tripfit.tables.header import find_columns, others
from tripfit.tables.source import Source
from tripfit.tables.texts import Texts


@dataclass(frozen=True, slots=True, kw_only=True)
class Cells:
    """The wanted columns as trimmed text, with blank rows left out."""

    columns: Mapping[str, Texts]
    headings: Mapping[str, str]  # The file's own name for each column.
    others: Sequence[str]  # Its names for the columns that were not wanted.
    lines: Int64s
    separator: str | None = None  # Of a CSV file.
    overfull: Bools | None = None  # Rows with content beyond the header's last column.
    short: Bools | None = None  # Rows that end before the header does.
    malformed: Bools | None = None  # Lines that are no JSON object.
    timezone: str | None = None  # A zone that the file declares for its times.


@dataclass(frozen=True, slots=True)
class Rows:
    """A batch of rows of any widths: their fields end to end, and the line where each starts."""

    fields: Texts
    widths: Int64s
    lines: Int64s

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Self:
        """Copy rows of Python strings."""
        fields = Texts.of(list(chain.from_iterable(rows)))
        return cls(fields, np.fromiter(map(len, rows), np.int64), np.array(lines, np.int64))

    def tail(self, count: int) -> list[list[str]]:
        """Copy the last few rows to trimmed Python strings."""
        ends = np.cumsum(self.widths)[-count:]
        spans = map(np.arange, ends - self.widths[-count:], ends)
        return [self.fields.take(span).trimmed().to_list() for span in spans]


def pick_cells(source: Source, header: Sequence[str], line: int, body: Iterable[Rows]) -> Cells:
    """Keep the wanted columns of the rows below a header. A short row ends in blank cells."""
    positions = find_columns(source, header, line)
    parts: dict[str, list[Texts]] = {name: [] for name in positions}
    lines, overfull, short = (
        [np.empty(0, np.int64)],
        [np.empty(0, np.bool_)],
        [np.empty(0, np.bool_)],
    )
    named = max(position + 1 for position, name in enumerate(header) if name.strip())
    nameless = np.array([at for at, name in enumerate(header) if not name.strip()], np.int64)
    in_use: set[int] = set()
    for rows in body:
        fields = Texts.chain([rows.fields.trimmed(), Texts.blanks(1)])
        filled_before = np.concatenate([[0], np.cumsum(fields.sizes() > 0)])
        ends = np.cumsum(rows.widths)
        starts = ends - rows.widths
        kept = filled_before[ends] > filled_before[starts]
        starts, ends = starts[kept], ends[kept]
        for name, position in positions.items():
            at = starts + position
            parts[name].append(fields.take(np.where(at < ends, at, len(fields) - 1)))
        if len(nameless):
            filled = np.flatnonzero(fields.sizes() > 0)
            places = filled - starts[np.searchsorted(starts, filled, side="right") - 1]
            in_use.update(nameless[np.isin(nameless, places)].tolist())
        lines.append(rows.lines[kept])
        overfull.append(filled_before[ends] > filled_before[np.minimum(starts + len(header), ends)])
        short.append(ends - starts < named)
    return Cells(
        columns={name: Texts.chain(parts.pop(name)) for name in positions},
        headings={name: header[position].strip() for name, position in positions.items()},
        others=others(header, positions.values())
        + [f"unnamed column {at + 1}" for at in sorted(in_use)],
        lines=np.concatenate(lines),
        overfull=np.concatenate(overfull),
        short=np.concatenate(short),
    )
