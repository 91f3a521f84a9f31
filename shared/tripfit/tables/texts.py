"""A column of text, with Arrow's vectorised operations and numpy's arrays for results.

pyarrow imports pandas, if installed, as soon as it converts a Python or numpy value, which takes
longer than reading a day of trips. So values cross over as raw buffers here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tripfit.arrays import Bools, Floats, Int64s

# Spaces of every width, and the marks that editors leave unseen.
_PADDING = " \t\r\n\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True, slots=True)
class Texts:
    """An immutable column of strings, none of them null."""

    array: pa.LargeStringArray

    @classmethod
    def of(cls, values: Sequence[str]) -> Self:
        """Copy Python strings."""
        joined = "".join(values)
        if joined.isascii():
            data, sizes = joined.encode(), map(len, values)
        else:
            encoded = [value.encode(errors="backslashreplace") for value in values]
            data, sizes = b"".join(encoded), map(len, encoded)
        offsets = np.zeros(len(values) + 1, np.int64)
        np.cumsum(np.fromiter(sizes, np.int64, len(values)), out=offsets[1:])
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
        return cls(pa.Array.from_buffers(pa.large_string(), len(values), buffers))

    @classmethod
    def of_arrow(cls, values: pa.Array) -> Self:
        """Spell out Arrow values, with nulls as blanks."""
        return cls(pc.coalesce(values.cast(pa.large_string()), _scalar("")))

    @classmethod
    def of_numpy(cls, values: NDArray[Any]) -> Self:
        """Spell out numbers, each in the fewest digits that keep its value, or times."""
        return cls.of_arrow(_to_arrow(values))

    @classmethod
    def blanks(cls, count: int) -> Self:
        """Make a column of empty strings."""
        return cls.of_arrow(pa.nulls(count))

    @classmethod
    def chain(cls, parts: Sequence["Texts"]) -> Self:
        """Put columns end to end."""
        return cls(pa.concat_arrays([part.array for part in parts])) if parts else cls.blanks(0)

    @classmethod
    def join(cls, separator: str, parts: Sequence["Texts | str"]) -> Self:
        """Join columns and constants row by row."""
        arrays = [_scalar(part) if isinstance(part, str) else part.array for part in parts]
        return cls(pc.binary_join_element_wise(*arrays, _scalar(separator)))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, row: int) -> str:
        return str(self.array[row].as_py())

    def to_list(self) -> list[str]:
        """Copy to Python strings."""
        return list(self.array.to_pylist())

    def to_bytes(self) -> bytes:
        """Return all the strings end to end, in UTF-8."""
        _, offsets, data = self.array.buffers()
        ends = np.frombuffer(offsets, np.int64, len(self) + 1, self.array.offset * 8)
        return bytes(data[ends[0] : ends[-1]])

    def to_floats(self) -> Floats:
        """Parse plain numbers, or raise ValueError."""
        return _to_numpy(self.array.cast(pa.float64()), np.float64)

    def to_naive_ms(self) -> Int64s:
        """Parse ISO 8601 times that have no zone, or raise ValueError."""
        return _to_numpy(self.array.cast(pa.timestamp("ms")), np.int64)

    def sizes(self) -> Int64s:
        """Measure each string in bytes."""
        return _to_numpy(pc.binary_length(self.array), np.int64)

    def matches(self, pattern: str) -> Bools:
        """Tell which strings contain a regular expression."""
        found = pc.match_substring_regex(self.array, pattern)
        return _to_numpy(found.cast(pa.uint8()), np.uint8).astype(np.bool_)

    def equals(self, text: str) -> Bools:
        """Tell which strings are this one."""
        found = pc.equal(self.array, _scalar(text))
        return _to_numpy(found.cast(pa.uint8()), np.uint8).astype(np.bool_)

    def take(self, rows: Int64s | Bools) -> "Texts":
        """Pick rows by index or by mask."""
        if rows.dtype == np.bool_:
            return self if rows.all() else self.take(np.flatnonzero(rows))
        return Texts(self.array.take(_to_arrow(rows)))

    def put(self, mask: Bools, values: "Texts") -> "Texts":
        """Return a copy with `values`, one for each true element of `mask`, in those rows."""
        if not mask.any():
            return self
        rows = np.arange(len(self))
        rows[mask] = len(self) + np.arange(len(values))
        return Texts.chain([self, values]).take(rows)

    def cleared(self, mask: Bools) -> "Texts":
        """Return a copy with the rows of `mask` blank."""
        return self.put(mask, Texts.blanks(int(mask.sum())))

    def trimmed(self) -> "Texts":
        """Remove the padding round each string."""
        return Texts(pc.utf8_trim(self.array, _PADDING))

    def normalised(self) -> "Texts":
        """Turn full-width digits, no-break spaces and the like into their plain forms."""
        return Texts(pc.utf8_normalize(self.array, "NFKC"))

    def replace(self, old: str, new: str) -> "Texts":
        """Replace each occurrence of a substring."""
        return Texts(pc.replace_substring(self.array, old, new))

    def sub(self, pattern: str, new: str) -> "Texts":
        """Replace each match of a regular expression."""
        return Texts(pc.replace_substring_regex(self.array, pattern, new))

    def extract(self, pattern: str) -> list["Texts"]:
        """Return a column for each named group of a regular expression, blank where unmatched."""
        return [Texts.of_arrow(group) for group in pc.extract_regex(self.array, pattern).flatten()]

    def split(self, separator: str) -> tuple["Texts", Int64s]:
        """Return the pieces of all strings end to end, and how many each string gave."""
        pieces = pc.split_pattern(self.array, separator)
        counts = pc.list_value_length(pieces).cast(pa.int64())
        return Texts(pieces.flatten()), _to_numpy(counts, np.int64)

    def distinct(self) -> tuple["Texts", Int64s]:
        """Return the distinct strings in order of appearance, and each row's index into them."""
        encoded = self.array.dictionary_encode()
        return Texts(encoded.dictionary), _to_numpy(encoded.indices.cast(pa.int64()), np.int64)


def release_memory() -> None:
    """Hand back what Arrow has freed, which it would otherwise keep for the rest of the run."""
    pa.default_memory_pool().release_unused()


def _scalar(text: str) -> pa.Scalar:
    return Texts.of([text]).array[0]


def _to_arrow(values: NDArray[Any]) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values).view(np.uint8))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, data])


def _to_numpy(array: pa.Array, dtype: type[np.generic]) -> NDArray[Any]:
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[
        array.offset :
    ].copy()
