"""A map's index as one immutable file, which services memory-map."""

import mmap
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy

from tripfit.arrays import Floats
from tripfit.cache import cache_dir, written_whole
from tripfit.roads.index import Roads
from tripfit.roads.street_names import NO_STREET_NAMES, StreetNames
from tripfit.roads.traffic import Traffic

_ALIGN_BYTES = 64
_SUM_BYTES = 4
_BLOCK_BYTES = 2**20
_FLAT = Roads.fields.index("traffic")  # The last field, which has fields of its own.


@dataclass(frozen=True, slots=True, eq=False)
class Snapshot:
    """The index of one map, named by the hash of the map's content."""

    name: str
    roads: Roads
    lat: Floats
    lon: Floats
    street_names: StreetNames = NO_STREET_NAMES  # Not in its file. A live scheduler adds them.

    def describe(self, node: int) -> tuple[float, float, str | None]:
        """Return a node's latitude, longitude and name."""
        return self.lat.item(node), self.lon.item(node), self.street_names.at(node)


class InPieces(NamedTuple):
    """Stands for an array in a snapshot to be written, so that it is never all in memory."""

    dtype: np.dtype
    length: int
    pieces: Iterable[np.ndarray]


def snapshot_path(name: str) -> Path:
    """Return where the snapshot of this name is kept."""
    return cache_dir("indexes") / f"{name}.index"


def write_snapshot(snapshot: Snapshot) -> None:
    """Store the arrays one after another, each in numpy's own format, and then a checksum."""
    roads = snapshot.roads
    with written_whole(snapshot_path(snapshot.name)) as draft, draft.open("w+b") as file:
        for array in (*roads.values[:_FLAT], *roads.traffic.values, snapshot.lat, snapshot.lon):
            file.write(bytes(-file.tell() % _ALIGN_BYTES))
            _write_array(file, array)
        file.seek(0)
        checksum = 0
        while block := file.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
        file.write(checksum.to_bytes(_SUM_BYTES))


def _write_array(file: BinaryIO, array: object) -> None:
    if isinstance(array, InPieces):
        header = npy.header_data_from_array_1_0(np.empty(0, array.dtype))
        npy.write_array_header_1_0(file, header | {"shape": (array.length,)})
        file.writelines(piece.tobytes() for piece in array.pieces)
    else:
        np.save(file, np.asarray(array), allow_pickle=False)


def open_snapshot(name: str) -> Snapshot | None:
    """Map the stored snapshot into memory, or return None if it is missing or damaged."""
    try:
        *arrays, lat, lon = _mapped_arrays(snapshot_path(name), _FLAT + len(Traffic.fields) + 2)
    except (OSError, ValueError):
        return None
    fields: list[Any] = [array if array.ndim else array.item() for array in arrays]
    fields[_FLAT:] = [Traffic(*fields[_FLAT:])]
    return Snapshot(name, Roads(*fields), lat, lon)


def _mapped_arrays(path: Path, count: int) -> list[np.ndarray]:
    arrays = []
    with path.open("rb") as file:
        memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        if zlib.crc32(memoryview(memory)[:-_SUM_BYTES]) != int.from_bytes(memory[-_SUM_BYTES:]):
            msg = f"{path} is damaged"
            raise ValueError(msg)
        for _ in range(count):
            file.seek(-file.tell() % _ALIGN_BYTES, 1)
            npy.read_magic(file)
            shape, _, dtype = npy.read_array_header_1_0(file)
            arrays.append(np.frombuffer(memory, dtype, prod(shape), file.tell()).reshape(shape))
            file.seek(arrays[-1].nbytes, 1)
    return arrays
