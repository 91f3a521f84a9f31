"""From a file's bytes to blocks of whole lines: gzip, encodings and limits on size."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import cast

from tripfit.tables import limits
from tripfit.tables.source import UNDECODED, Source

BLOCK_CHARS = 1_000_000
_GZIP = b"\x1f\x8b"
_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SNIFF_BYTES = 512
_FORECAST_AFTER_CHARS = 20_000_000
_FORECAST_MARGIN = 1.1

codecs.register_error(__name__, lambda error: (UNDECODED, cast("UnicodeDecodeError", error).end))


def read_blocks(source: Source, file: io.BufferedReader, size_bytes: int) -> Iterator[str]:
    r"""Yield the text in blocks of whole lines, with every kind of line end turned into "\n".

    Bytes that do not decode become UNDECODED, which matters only if a wanted cell holds one.
    """
    try:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
        encoding = _encoding(source, stream.peek(_SNIFF_BYTES)[:_SNIFF_BYTES])
        with io.TextIOWrapper(stream, encoding, errors=__name__) as text:
            yield from _blocks(source, text, file, size_bytes)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise source.cut_off(sign="its gzip data breaks off") from None
    except UnicodeError:
        problem = f"the file is not in the encoding {source.options.encoding}"
        raise source.error(problem, "Save it as UTF-8", option="another --encoding") from None


def _encoding(source: Source, start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if source.options.encoding:
        return source.options.encoding
    # In UTF-16 without a mark, every other byte of Latin text is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _blocks(
    source: Source, text: io.TextIOBase, file: io.BufferedReader, size_bytes: int
) -> Iterator[str]:
    lines = chars = 0
    while block := text.read(BLOCK_CHARS):
        rest = text.readline(limits.MAX_LINE_CHARS)
        block = block + rest if chars else (block + rest).removeprefix("\ufeff")
        if "\0" in block:
            line = lines + block.count("\n", 0, block.index("\0")) + 1
            problem = "the file holds zero bytes, so it is damaged or not text"
            remedy = "Give CSV or JSON Lines (plain, gzipped or zipped), Parquet or Excel"
            raise source.error(problem, remedy, line=line)
        lines += block.count("\n")
        chars += len(block)
        if len(rest) == limits.MAX_LINE_CHARS and not rest.endswith("\n"):
            problem = f"the line is over the limit of {limits.MAX_LINE_CHARS:,} characters"
            raise source.error(problem, "Put each row on a line of its own", line=lines + 1)
        growth = _growth(file, size_bytes) if chars > _FORECAST_AFTER_CHARS else 1
        limits.check_size(
            source, rows=lines * growth, size_bytes=chars * growth, packed_bytes=size_bytes
        )
        yield block


def _growth(file: io.BufferedReader, size_bytes: int) -> float:
    """Forecast, on the low side, how many times the text read so far the whole file holds."""
    if not file.seekable():
        return 1
    return max(1, size_bytes / file.tell() / _FORECAST_MARGIN)
