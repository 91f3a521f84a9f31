"""Opening a table, in whichever format its first bytes show."""

import io
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from tripfit.errors import InputError
from tripfit.tables import limits
from tripfit.tables.archive import ZIP, unpacked
from tripfit.tables.decoding import read_blocks
from tripfit.tables.header import is_sure
from tripfit.tables.memory import room_bytes
from tripfit.tables.options import Column, ReadOptions
from tripfit.tables.source import UNDECODED, Source
from tripfit.tables.table import Table

if TYPE_CHECKING:
    from tripfit.tables.cells import Cells

_SNIFF_CHARS = 2000
_PARQUET = b"PAR1"
_WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")


def read_table(
    path: str | os.PathLike[str],
    columns: Iterable[Column],
    options: ReadOptions | None = None,
    *,
    set_aside: bool = False,
    borrowed: bool = False,
    row_bytes: int = 150,
    member: str | None = None,
) -> Table:
    """Read the wanted columns of a CSV, JSON Lines, Parquet or Excel file, which may be zipped.

    Messages name command-line options only if `options` is given. If they are `borrowed` from
    another file, they settle only what this one leaves open. A row that cannot be used, say for a
    blank cell, is an error, unless `set_aside` asks to list it in `Table.unusable` instead. A file
    is refused if its rows, at `row_bytes` each, would not fit in memory. Of an archive that has a
    file named `member`, that one is read.
    """
    from tripfit.tables.texts import release_memory

    source = Source(
        path=Path(path),
        columns=tuple(columns),
        options=options or ReadOptions(),
        takes_options=options is not None,
        borrowed=borrowed,
        member=member,
        room_bytes=room_bytes(),
        row_bytes=row_bytes,
    )
    source, cells = _read_if_utf8(source) or _read(source)
    release_memory()
    return Table(source, _without_false_friends(source, cells), set_aside=set_aside)


def _read_if_utf8(source: Source) -> "tuple[Source, Cells] | None":
    """Do without a borrowed encoding, if the file can."""
    if source.borrowed and source.options.encoding:
        with suppress(InputError):
            plain, cells = _read(replace(source, options=replace(source.options, encoding=None)))
            if not any(it.matches(UNDECODED).any() for it in cells.columns.values()):
                return plain, cells
    return None


def _read(source: Source) -> "tuple[Source, Cells]":
    try:
        with source.path.open("rb") as whole:
            limits.check_size(source, size_bytes=(size := os.fstat(whole.fileno()).st_size))
            with unpacked(source, whole, size) as (file, size_bytes):
                if not file.peek(4).startswith((_PARQUET, *_WORKBOOKS)):
                    return source, _read_text(source, file, size_bytes)
                source = replace(source, line_word="row")
                return source, _read_binary(source, file)
    except OSError as error:
        problem = f"the file cannot be read ({error.strerror or error})"
        raise source.error(problem, "Check the path") from None
    except MemoryError:
        problem = "the file does not fit in the memory left to this process"
        raise source.error(problem, "Give a smaller file, or allow more memory") from None


def _without_false_friends(source: Source, cells: "Cells") -> "Cells":
    """Put back the columns whose name could mean something else, and whose cells show it does."""
    columns, headings, others = dict(cells.columns), dict(cells.headings), list(cells.others)
    for it in source.columns:
        unsure = it.name in headings and not is_sure(source, it, headings[it.name])
        if unsure and it.sign and not columns[it.name].matches(it.sign).any():
            del columns[it.name]
            others.append(headings.pop(it.name))
    return replace(cells, columns=columns, headings=headings, others=others)


def _read_binary(source: Source, file: io.BufferedReader) -> "Cells":
    if file.peek(4).startswith(_PARQUET):
        from tripfit.tables.parquet import read_parquet

        return read_parquet(source, file)
    from tripfit.tables.excel import read_excel

    return read_excel(source, file)


def _read_text(source: Source, file: io.BufferedReader, size_bytes: int) -> "Cells":
    from tripfit.tables.delimited import read_delimited
    from tripfit.tables.json_lines import read_json_lines

    blocks = read_blocks(source, file, size_bytes)
    first = next(blocks, "")
    start = first[:_SNIFF_CHARS]
    if re.match(r"\s*\[\s*\{", start):
        problem = "the file is one JSON array"
        raise source.error(problem, "Write it with one object on each line")
    if re.match(r"(\s|(#|//|```).*\n)*\{", start):
        return read_json_lines(source, chain([first], blocks))
    return read_delimited(source, first, blocks)
