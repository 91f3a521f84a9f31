"""What calamine does not tell about an .xlsx file, read from its XML."""

import re
from collections import defaultdict
from html import unescape
from pathlib import PurePosixPath
from zipfile import ZipFile

from tripfit.tables import limits
from tripfit.tables.source import Source

_CELL_BYTES, _BYTES_PER_XML_BYTE = 32, 3
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_CELL = rb'<c r="([A-Z]{1,3})(\d{1,9})"'
_FORMULA = rb"<f\b[^>]*(?:/>|>[^<]*</f>)"
_ERROR = re.compile(rb'%b[^>]* t="e"[^>]*>(?:%b)?<v>([^<]*)' % (_CELL, _FORMULA))
_NEVER_COMPUTED = re.compile(
    rb'%b(?![^>]* t="str")[^>]*>%b(?:<v ?/>|<v></v>)?</c>' % (_CELL, _FORMULA)
)


def check_size(source: Source, archive: ZipFile) -> None:
    """Refuse a workbook that would not fit in memory."""
    size_bytes = sum(part.file_size for part in archive.infolist())
    packed_bytes = sum(part.compress_size for part in archive.infolist())
    if size_bytes > limits.MAX_WORKBOOK_BYTES:
        limit = f"{limits.MAX_WORKBOOK_BYTES / 1e9:g} GB for an unzipped workbook"
        raise limits.too_large(source, limit)
    limits.check_size(source, size_bytes=size_bytes, packed_bytes=packed_bytes)
    # Calamine ends the process if it runs out of memory.
    limits.check_room(source, size_bytes, _BYTES_PER_XML_BYTE, "unzipped bytes")
    for path in _sheet_paths(archive).values():
        with archive.open(path) as sheet:
            last = _LAST_CELL.search(sheet.read(4096))
        # Memory goes to every cell up to the last one, even if those between are empty.
        cells = _column_number(last[1]) * int(last[2]) if last else 0
        if last and cells > limits.MAX_SHEET_CELLS:
            cell = (last[1] + last[2]).decode()
            problem = f"a sheet reaches {cell}, over the limit of {limits.MAX_SHEET_CELLS:,} cells"
            raise source.error(problem, "Delete the cells outside the table, or save it as CSV")
        limits.check_room(source, cells, _CELL_BYTES, "cells")


def failed_cells(archive: ZipFile, sheet: str) -> dict[int, dict[int, str]]:
    """Return errors such as #N/A by row and column, from 1. Calamine reads them as blanks."""
    path = _sheet_paths(archive).get(sheet)
    xml = archive.read(path) if path else b""
    failed: dict[int, dict[int, str]] = defaultdict(dict)
    if b' t="e"' in xml:
        for column, row, error in _ERROR.findall(xml):
            failed[int(row)][_column_number(column)] = error.decode(errors="replace")
    if b"</f>" in xml:
        for column, row in _NEVER_COMPUTED.findall(xml):
            failed[int(row)][_column_number(column)] = "#FORMULA WITH NO SAVED VALUE"
    return failed


def _sheet_paths(archive: ZipFile) -> dict[str, str]:
    files = {PurePosixPath(path).name: path for path in archive.namelist()}
    targets = {
        link.get("Id"): files.get(PurePosixPath(link.get("Target", "")).name)
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {
        sheet.get("name", ""): path
        for sheet in _elements(archive, "xl/workbook.xml", "sheet")
        if (path := targets.get(sheet.get("r:id")))
    }


def _elements(archive: ZipFile, path: str, tag: str) -> list[dict[str, str]]:
    """Return the attributes of each element with a tag."""
    xml = archive.read(path).decode(errors="replace") if path in archive.namelist() else ""
    return [
        {name: unescape(value) for name, value in re.findall(r'([\w:]+)="([^"]*)"', element)}
        for element in re.findall(rf"<{tag} [^>]*>", xml)
    ]


def _column_number(letters: bytes) -> int:
    return int(sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(letters))))
