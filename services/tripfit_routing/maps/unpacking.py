"""Unpacks map files, and refuses early those that would grow beyond any real map."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from tripfit.errors import InputError
from tripfit_routing.maps.imported import damaged

MB = 1_000_000

_ANY_GROWTH_BELOW_BYTES = 32 * MB
_MOST_GROWTH = 200  # Real maps grow 2 to 25 times.
_LONGEST_TEXT_BYTES = 40 * MB
_CHUNK_BYTES = MB
_LENGTH_BYTES = 4
_LONGEST_PBF_HEADER_BYTES = 64 * 1024
_PBF_DATA_SIZE, _PBF_RAW_SIZE = 3, 2  # Fields of a BlobHeader, and of a Blob.


def is_packed(path: Path) -> bool:
    """Tell whether a file is compressed with gzip or bzip2."""
    with path.open("rb") as file:
        return file.read(3).startswith((b"\x1f\x8b", b"BZh"))


def chunks_of(path: Path, most_bytes: int) -> Iterator[bytes]:
    """Yield what an XML file holds. If it is compressed, that may be no more than `most_bytes`."""
    packed, total, since_tag = is_packed(path), 0, 0
    try:
        with path.open("rb") as file, _unpacking(file) if packed else file as content:
            while chunk := content.read(_CHUNK_BYTES):
                total += len(chunk)
                if packed:
                    _check_growth(path, file.tell(), total, most_bytes)
                since_tag = 0 if b"<" in chunk else since_tag + len(chunk)
                _check_text(path, since_tag)
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error


def _check_text(path: Path, length_bytes: int) -> None:
    """Refuse an endless value, on which an XML parser spends the square of its length."""
    if length_bytes > _LONGEST_TEXT_BYTES:
        msg = (
            f"{path} has a stretch with no XML tag that is longer than the limit of "
            f"{_LONGEST_TEXT_BYTES // MB} MB. Download or export it again."
        )
        raise InputError(msg)


def _unpacking(file: IO[bytes]) -> gzip.GzipFile | bz2.BZ2File:
    is_bzip2 = file.read(1) == b"B"
    file.seek(0)
    return bz2.BZ2File(file) if is_bzip2 else gzip.GzipFile(fileobj=file)


def check_pbf(path: Path, most_bytes: int) -> None:
    """Add up the sizes that a PBF file's blocks state. osmium holds each block to its word."""
    total = 0
    with path.open("rb") as file:
        while length := int.from_bytes(file.read(_LENGTH_BYTES)):
            start = file.tell() + length
            if length > _LONGEST_PBF_HEADER_BYTES:
                return  # osmium stops here too, and says why.
            end = start + _stated(file, start, _PBF_DATA_SIZE)
            file.seek(start)
            total += max(_stated(file, end, _PBF_RAW_SIZE), end - start)
            _check_growth(path, end, total, most_bytes)
            file.seek(end)


def _stated(file: IO[bytes], end: int, field: int) -> int:
    """Read a protocol buffer that ends at `end`, and return a field of 32 bits, or else 0."""
    found = 0
    while file.tell() < end and (key := _varint(file)):
        number, wire_type = divmod(key, 8)
        if wire_type in {1, 5}:  # A value of 8 bytes, or of 4.
            file.seek(8 if wire_type == 1 else 4, 1)
        elif wire_type:  # A length, and so many bytes.
            file.seek(_varint(file), 1)
        else:
            value = _varint(file)
            found = value if number == field else found
    return found


def _varint(file: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        has_more, bits = divmod(int.from_bytes(file.read(1)), 128)
        value |= bits << shift
        if not has_more:
            break
    return value % 2**32


def _check_growth(path: Path, packed_bytes: int, unpacked_bytes: int, most_bytes: int) -> None:
    """Judge the whole file by its part so far, since unpacking up to the limit can take minutes."""
    if unpacked_bytes <= _ANY_GROWTH_BELOW_BYTES:
        return
    growth = unpacked_bytes / packed_bytes
    if growth > _MOST_GROWTH:
        msg = (
            f"{path} unpacks to {growth:,.0f} times its size, and the limit is {_MOST_GROWTH} "
            "times. No map of real roads does that: download or export it again."
        )
        raise InputError(msg)
    if (whole_bytes := growth * path.stat().st_size) > most_bytes:
        msg = (
            f"{path} is too large: it unpacks to about {whole_bytes / MB:,.0f} MB, and the limit "
            f"is {most_bytes // MB:,} MB. Cut it down to the area that you serve."
        )
        raise InputError(msg)
