"""Keeps on disk what is slow to work out from a map, such as its names and its footways."""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

from tripfit import spelling
from tripfit.cache import cache_dir, written_whole

T = TypeVar("T")


def cached(kind: str, identity: bytes, make: Callable[[], T]) -> T:
    """Return what is stored under `identity`, making it if it is missing or damaged."""
    path = cache_dir("maps") / f"{_key(identity)}.{kind}"
    with suppress(Exception):  # Whatever is wrong with it has one cure.
        # zlib checks the bytes. The cache is trusted anyway: it holds machine code too.
        return cast("T", pickle.loads(zlib.decompress(path.read_bytes())))  # noqa: S301
    made = make()
    with suppress(OSError), written_whole(path) as draft:  # A full disk costs time, not the run.
        draft.write_bytes(zlib.compress(pickle.dumps(made), 1))
    return made


def _key(identity: bytes) -> str:
    """Name an entry after the code that makes it too, so that no change leaves stale ones."""
    digest = hashlib.sha256(identity)
    for path in (*sorted(Path(__file__).parents[1].rglob("*.py")), Path(spelling.__file__)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:32]
