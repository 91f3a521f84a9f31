"""CSV, with commas, semicolons, tabs or bars between its fields."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from tripfit.tables.cells import Cells, Rows, pick_cells
from tripfit.tables.header import HEADER_SEARCH_ROWS, header_score
from tripfit.tables.source import Source, shown
from tripfit.tables.texts import Texts

_SEPARATORS = ",;\t|"
_BATCH_ROWS = 2_000
_TAIL_ROWS = 50
_ROWS_FOR_A_PATTERN = 10


class _Header(NamedTuple):
    names: list[str]
    separator: str
    line: int  # Its last, if a quoted name spans lines.


def read_delimited(source: Source, first: str, rest: Iterator[str]) -> Cells:
    """Read the blocks of a CSV file."""
    header = max(
        _first_rows(first),
        key=lambda row: header_score(source, row.names),
        default=_Header([], ",", 1),
    )
    below = "".join(first.split("\n", header.line)[header.line :])
    body = _whole_rows(source, header, chain([below], rest))
    return replace(pick_cells(source, header.names, header.line, body), separator=header.separator)


def _first_rows(block: str) -> Iterator[_Header]:
    lines = [f"{line}\n" for line in block.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]]
    for separator in _SEPARATORS:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            for names in reader:
                yield _Header(names, separator, reader.line_num)


def _whole_rows(source: Source, header: _Header, blocks: Iterator[str]) -> Iterator[Rows]:
    """Split blocks into rows, then refuse the file if it ends in the middle of one."""
    ended = True

    def noting_the_end() -> Iterator[str]:
        nonlocal ended
        for block in filter(None, blocks):
            ended = block.endswith("\n")
            yield block

    latest: deque[Rows] = deque(maxlen=2)
    for rows in _split(source, header, noting_the_end()):
        latest.append(rows)
        yield rows
    if not ended:
        tail = [row for rows in latest for row in rows.tail(_TAIL_ROWS)]
        _check_last_row(source, header, tail, int(latest[-1].lines[-1]))


def _split(source: Source, header: _Header, blocks: Iterator[str]) -> Iterator[Rows]:
    line = header.line + 1
    for block in blocks:
        if '"' in block:  # From here on, a separator or line end may be part of a cell.
            yield from _split_quoted(source, chain([block], blocks), header.separator, line)
            return
        lines, _ = Texts.of([block.removesuffix("\n")]).split("\n")
        yield Rows(*lines.split(header.separator), line + np.arange(len(lines)))
        line += len(lines)


def _split_quoted(
    source: Source, blocks: Iterable[str], separator: str, first_line: int
) -> Iterator[Rows]:
    # Strict, because a stray quote would otherwise swallow the rows up to the next one.
    lines = chain.from_iterable(map(io.StringIO, blocks))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    starts = [first_line]
    while True:
        rows = []
        try:
            for row in islice(reader, _BATCH_ROWS):
                rows.append(row)
                starts.append(first_line + reader.line_num)
        except csv.Error as error:
            problem = f"a quote is out of place, or the file is truncated ({error})"
            remedy = "Close each quoted cell just before its separator, and double quotes inside it"
            raise source.error(problem, remedy, line=starts[-1]) from None
        if not rows:
            return
        yield Rows.of(rows, starts[:-1])
        del starts[:-1]


def _check_last_row(source: Source, header: _Header, tail: list[list[str]], line: int) -> None:
    """Refuse a last row with no line end that looks cut short beside the rows above it."""
    above, last = [row for row in tail[:-1] if any(row)], tail[-1]
    if not any(last):
        return
    if len(last) < min(map(len, [header.names, *above])):
        sign = f"its last row has {len(last)} of {len(header.names)} fields"
    elif _is_stump(last[-1], [row[-1] for row in above]):
        sign = f"it ends in {shown(last[-1])}, far shorter than the values above"
    else:
        return
    remedy = "Copy or export it again or, if it is whole, end it with a line break"
    problem = f"the file looks truncated: {sign}"
    raise source.error(problem, remedy, line=line)


def _is_stump(value: str, above: list[str]) -> bool:
    if len(above) < _ROWS_FOR_A_PATTERN or not re.fullmatch(r"[-\d.,:/T ]*", value):
        return False
    return len(value) + 1 < min(map(len, above))
