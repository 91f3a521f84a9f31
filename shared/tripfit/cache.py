"""The folder for what is slow to make and safe to delete: maps, indexes, compiled kernels."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


def cache_dir(kind: str) -> Path:
    """Return a writable folder for one kind of thing, under `TRIPFIT_CACHE` if that is set."""
    folder = Path(os.environ.get("TRIPFIT_CACHE") or user_cache_path("tripfit")) / kind
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = _scratch_dir() / kind  # A read-only home costs time, not the run.
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def _scratch_dir() -> Path:
    folder = tempfile.mkdtemp(prefix="tripfit-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a draft to write, then rename it to `path`, so that no reader sees half a file."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        yield draft
        draft.replace(path)
