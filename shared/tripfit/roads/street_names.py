"""The street at each node of an index. Like the index, it is a file named by its content."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from tripfit.cache import cache_dir, written_whole


class StreetNames(Struct, frozen=True):
    """It is no part of the index, since a simulation needs no names."""

    names: list[str | None] = []
    of_node: list[int] = []

    @classmethod
    def of(cls, by_node: Sequence[str | None]) -> "StreetNames":
        """Keep each name once."""
        numbers: dict[str | None, int] = {}
        of_node = [numbers.setdefault(it, len(numbers)) for it in by_node]
        return cls([*numbers], of_node)

    @classmethod
    def from_bytes(cls, data: bytes) -> "StreetNames":
        """Undo `to_bytes`."""
        return msgspec.msgpack.decode(data, type=cls)

    def to_bytes(self) -> bytes:
        """Return what its file holds."""
        return msgspec.msgpack.encode(self)

    def at(self, node: int) -> str | None:
        """Return the street at a node, if it has a name."""
        return self.names[self.of_node[node]] if self.of_node else None


NO_STREET_NAMES = StreetNames()


def keep_street_names(data: bytes) -> str:
    """Put their file into the cache, and return its digest."""
    digest = _digest_of(data)
    with suppress(OSError), written_whole(_path(digest)) as draft:  # Routing still has them.
        draft.write_bytes(data)
    return digest


def kept_street_names(digest: str) -> StreetNames | None:
    """Return those in the cache, unless they are missing or damaged."""
    with suppress(OSError):
        if _digest_of(data := _path(digest).read_bytes()) == digest:
            return StreetNames.from_bytes(data)
    return None


def _digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _path(digest: str) -> Path:
    return cache_dir("indexes") / f"{digest}.streets"
