"""Workbooks: .xlsx, .xlsb, .xls and .ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from tripfit.tables import limits
from tripfit.tables.cells import Cells, Rows, pick_cells
from tripfit.tables.header import HEADER_SEARCH_ROWS, header_score, is_header
from tripfit.tables.source import Source, listed, shown

_BATCH_ROWS = 2_000
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


class _Header(NamedTuple):
    names: list[str]
    line: int
    sheet: CalamineSheet


def read_excel(source: Source, file: io.BufferedReader) -> Cells:
    """Read the sheet that the user names, or else the only one with the required columns."""
    try:
        _check_size(source, file)
        file.seek(0)
        with CalamineWorkbook.from_filelike(file) as workbook:
            header = _choose_sheet(source, workbook)
            return pick_cells(source, header.names, header.line, _body(header))
    except (CalamineError, zipfile.BadZipFile, zlib.error):
        problem = "the file is a truncated or locked workbook, or an archive of something else"
        raise source.error(problem, "Save it again with no password, or unpack it") from None


def _check_size(source: Source, file: io.BufferedReader) -> None:
    if not zipfile.is_zipfile(file):
        return
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            limit = f"{limits.MAX_WORKBOOK_BYTES / 1e9:g} GB for an unzipped workbook"
            raise limits.too_large(source, limit)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                with archive.open(name) as sheet:
                    _check_extent(source, sheet.read(4096))


def _check_extent(source: Source, sheet_start: bytes) -> None:
    # Memory goes to every cell up to the last one, even if those between are empty.
    if last := _LAST_CELL.search(sheet_start):
        width = sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(last[1])))
        if width * int(last[2]) > limits.MAX_SHEET_CELLS:
            cell = (last[1] + last[2]).decode()
            problem = f"a sheet reaches {cell}, over the limit of {limits.MAX_SHEET_CELLS:,} cells"
            raise source.error(problem, "Delete the cells outside the table, or save it as CSV")


def _choose_sheet(source: Source, workbook: CalamineWorkbook) -> _Header:
    names, asked = workbook.sheet_names, source.options.sheet
    if asked is not None and asked not in names:
        problem = f"there is no sheet {shown(asked)}"
        raise source.error(problem, f"Pick one of {listed(names)}")
    sheets = [workbook.get_sheet_by_name(name) for name in names if asked in {None, name}]
    headers = [_find_header(source, sheet) for sheet in sheets]
    fitting = [header.sheet.name for header in headers if is_header(source, header.names)]
    if len(fitting) > 1:
        problem = f"the sheets {listed(fitting)} all have the required columns"
        raise source.error(problem, "Keep one of them", option="--sheet NAME")
    return max(headers, key=lambda header: header_score(source, header.names))


def _find_header(source: Source, sheet: CalamineSheet) -> _Header:
    rows = enumerate(islice(_rows(sheet), HEADER_SEARCH_ROWS), 1)
    line, names = max(rows, key=lambda row: header_score(source, row[1]), default=(1, []))
    return _Header(names, line, sheet)


def _body(header: _Header) -> Iterator[Rows]:
    rows = islice(_rows(header.sheet), header.line, None)
    line = header.line + 1
    while batch := list(islice(rows, _BATCH_ROWS)):
        yield Rows.of(batch, range(line, line + len(batch)))
        line += len(batch)


def _rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    if sheet.start is not None:
        yield from ([_spelled(value) for value in row] for row in sheet.iter_rows())


def _spelled(value: object) -> str:
    # A spreadsheet has no integers: the id 7 is stored as 7.0.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
