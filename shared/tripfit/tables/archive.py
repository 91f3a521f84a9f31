"""Zip archives that hold a table."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from tripfit.tables import limits
from tripfit.tables.source import Source, listed, shown

ZIP = b"PK\x03\x04"
_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype", "xl/workbook.xml", "content.xml"}
_TABLES = {
    *(".csv", ".tsv", ".jsonl", ".ndjson", ".gz", ".parquet"),
    *(".xlsx", ".xlsb", ".xls", ".ods"),
}
# zipfile raises RuntimeError for a password or a kind of compression that it lacks.
UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeError)


@contextmanager
def unpacked(
    source: Source, file: io.BufferedReader, size_bytes: int
) -> Iterator[tuple[io.BufferedReader, int]]:
    """Give the table in an archive and its size. Any other file is given as it is."""
    if not file.peek(len(ZIP)).startswith(ZIP):
        yield file, size_bytes
        return
    try:
        with zipfile.ZipFile(file) as archive:
            if _OF_A_WORKBOOK.intersection(archive.namelist()):
                file.seek(0)
                yield file, size_bytes
                return
            member = _choose(source, archive)
            limits.check_size(source, size_bytes=member.file_size, packed_bytes=size_bytes)
            stream: Any = archive.open(member)
            with io.BufferedReader(stream) as table:
                yield table, member.file_size
    except UNREADABLE:
        problem = "the file is a truncated, damaged or locked archive or workbook"
        raise source.error(problem, "Save it again with no password") from None


def _choose(source: Source, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    # macOS packs a hidden twin beside each file.
    files = {
        it.filename: it
        for it in archive.infolist()
        if not it.filename.endswith("/") and not PurePosixPath(it.filename).name.startswith(".")
    }
    tables = (
        [name for name in files if PurePosixPath(name).name.lower() == source.member]
        or [name for name in files if PurePosixPath(name).suffix.lower() in _TABLES]
        or [*files]
    )
    if not tables:
        problem = "the archive is empty"
        raise source.error(problem, "Give one that holds a table")
    if len(tables) == 1:
        return files[tables[0]]
    if (asked := source.options.sheet) is None:
        problem = f"the archive holds {listed(tables)}"
        raise source.error(problem, "Unpack the one to read", option="--sheet NAME")
    if asked not in files:
        problem = f"the archive has no {shown(asked)}"
        raise source.error(problem, f"Pick one of {listed(tables)}")
    return files[asked]
