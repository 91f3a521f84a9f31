"""Opening a table, in whichever format its first bytes show."""

import io
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from tripfit.tables import limits
from tripfit.tables.decoding import read_blocks
from tripfit.tables.options import Column, ReadOptions
from tripfit.tables.source import Source
from tripfit.tables.table import Table

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells

_SNIFF_CHARS = 2000
_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(
    path: str | os.PathLike[str],
    columns: Iterable[Column],
    options: ReadOptions | None = None,
    *,
    set_aside: bool = False,
) -> Table:
    """Read the wanted columns of a CSV, JSON Lines, Parquet or Excel file.

    Messages name command-line options only if `options` is given. A row that cannot be used, say
    for a blank cell, is an error, unless `set_aside` asks to list it in `Table.unusable` instead.
    """
    from tripfit.tables.texts import release_memory

    source = Source(
        path=Path(path),
        columns=tuple(columns),
        options=options or ReadOptions(),
        takes_options=options is not None,
    )
    try:
        with source.path.open("rb") as file:
            limits.check_size(source, size_bytes=os.fstat(file.fileno()).st_size)
            if file.peek(4).startswith((_PARQUET, *_WORKBOOKS)):
                source = replace(source, line_word="row")
            cells = _read_cells(source, file)
    except OSError as error:
        problem = f"the file cannot be read ({error.strerror or error})"
        raise source.error(problem, "Check the path") from None
    release_memory()
    return Table(source, cells, set_aside=set_aside)


def _read_cells(source: Source, file: io.BufferedReader) -> "Cells":
    if file.peek(4).startswith(_PARQUET):
        from tripfit.tables.parquet import read_parquet

        return read_parquet(source, file)
    if file.peek(4).startswith(_WORKBOOKS):
        from tripfit.tables.excel import read_excel

        return read_excel(source, file)
    return _read_text(source, file)


def _read_text(source: Source, file: io.BufferedReader) -> "Cells":
    from tripfit.tables.delimited import read_delimited
    from tripfit.tables.json_lines import read_json_lines

    blocks = read_blocks(source, file)
    first = next(blocks, "")
    start = first[:_SNIFF_CHARS]
    if re.match(r"\s*\[\s*\{", start):
        problem = "the file is one JSON array"
        raise source.error(problem, "Write it with one object on each line")
    if re.match(r"(\s|(#|//|```).*\n)*\{", start):
        return read_json_lines(source, chain([first], blocks))
    return read_delimited(source, first, blocks)
