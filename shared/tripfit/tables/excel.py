"""Workbooks: .xlsx, .xlsb, .xls and .ods."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from tripfit.tables import xlsx
from tripfit.tables.archive import UNREADABLE
from tripfit.tables.cells import Cells, Rows, pick_cells
from tripfit.tables.header import HEADER_SEARCH_ROWS, header_score, is_header
from tripfit.tables.source import Source, listed, shown

_BATCH_ROWS = 2_000


class _Header(NamedTuple):
    names: list[str]
    line: int
    sheet: CalamineSheet


def read_excel(source: Source, file: io.BufferedReader) -> Cells:
    """Read the sheet that the user names, or else the only one with the required columns."""
    try:
        archive = zipfile.ZipFile(file) if zipfile.is_zipfile(file) else None
        if archive:
            xlsx.check_size(source, archive)
        file.seek(0)
        with CalamineWorkbook.from_filelike(file) as workbook:
            header = _choose_sheet(source, workbook)
            failed = xlsx.failed_cells(archive, header.sheet.name) if archive else {}
            return pick_cells(source, header.names, header.line, _body(header, failed))
    except (CalamineError, *UNREADABLE):
        problem = "the file is a truncated or locked workbook, or an archive of something else"
        raise source.error(problem, "Save it again with no password, or unpack it") from None


def _choose_sheet(source: Source, workbook: CalamineWorkbook) -> _Header:
    names, asked = workbook.sheet_names, source.options.sheet
    if asked is not None and asked not in names:
        problem = f"there is no sheet {shown(asked)}"
        raise source.error(problem, f"Pick one of {listed(names)}")
    sheets = [workbook.get_sheet_by_name(name) for name in names if asked in {None, name}]
    headers = [_find_header(source, sheet) for sheet in sheets]
    if not headers:
        raise source.cut_off(sign="the workbook has no sheet")
    fitting = [header.sheet.name for header in headers if is_header(source, header.names)]
    if len(fitting) > 1:
        problem = f"the sheets {listed(fitting)} all have the required columns"
        raise source.error(problem, "Keep one of them", option="--sheet NAME")
    return max(headers, key=lambda header: header_score(source, header.names))


def _find_header(source: Source, sheet: CalamineSheet) -> _Header:
    rows = enumerate(islice(_rows(sheet), HEADER_SEARCH_ROWS), 1)
    line, names = max(rows, key=lambda row: header_score(source, row[1]), default=(1, []))
    return _Header(names, line, sheet)


def _body(header: _Header, failed: Mapping[int, Mapping[int, str]]) -> Iterator[Rows]:
    rows = islice(enumerate(_rows(header.sheet), 1), header.line, None)
    _, columns_skipped = header.sheet.start or (0, 0)
    while batch := dict(islice(rows, _BATCH_ROWS)):
        for line in filter(failed.__contains__, batch):
            cells = enumerate(batch[line], columns_skipped + 1)
            batch[line] = [failed[line].get(column, text) for column, text in cells]
        yield Rows.of(list(batch.values()), list(batch))


def _rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    if sheet.start is not None:
        yield from ([_spelled(value) for value in row] for row in sheet.iter_rows())


def _spelled(value: object) -> str:
    # A spreadsheet has no integers: the id 7 is stored as 7.0.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
