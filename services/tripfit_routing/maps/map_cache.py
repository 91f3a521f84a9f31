"""Keeps imported maps on disk, since reading a region takes seconds."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np

from tripfit.cache import cache_dir, written_whole
from tripfit_routing.maps.imported import ImportedMap
from tripfit_routing.network import RoadNetwork, Turns

_NO_ARRAYS = ("turns", "week", "footways", "is_own", "named_nodes")
_ARRAYS = [field.name for field in fields(RoadNetwork) if field.name not in _NO_ARRAYS]
_NOTES = ("kept", "dropped", "assumed", "remark")


def cached(identity: str, make: Callable[[], ImportedMap]) -> ImportedMap:
    """Return the map stored under `identity`, making it if it is missing or damaged."""
    path = cache_dir("maps") / f"{_key(identity)}.npz"
    # numpy, zipfile and json raise a dozen kinds of error at a damaged file. All have one cure.
    with suppress(Exception):
        return _load(path)
    imported = make()
    with suppress(OSError), written_whole(path) as draft:  # A full disk costs time, not the run.
        _save(imported, draft)
    return imported


def _key(identity: str) -> str:
    """Name an entry after the importer's source too, so that no change leaves stale maps."""
    digest = hashlib.sha256(f"{identity!r}{_ARRAYS}".encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:32]


def _save(imported: ImportedMap, path: Path) -> None:
    notes = json.dumps({name: getattr(imported, name) for name in _NOTES})
    arrays = {name: getattr(imported.network, name) for name in _ARRAYS}
    arrays |= {f"turn_{name}": it for name, it in imported.network.turns._asdict().items()}
    np.savez(path, notes=notes, cut_off=imported.cut_off, is_own=imported.network.is_own, **arrays)


def _load(path: Path) -> ImportedMap:
    with path.open("rb") as file, np.load(file) as stored:  # Each array's CRC is checked.
        turns = Turns._make(stored[f"turn_{name}"] for name in Turns._fields)
        arrays = {name: stored[name] for name in _ARRAYS}
        return ImportedMap(
            network=RoadNetwork(**arrays, turns=turns, is_own=bool(stored["is_own"])),
            cut_off=stored["cut_off"],
            **json.loads(stored["notes"].item()),
        )
