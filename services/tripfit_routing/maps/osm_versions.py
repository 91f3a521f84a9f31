"""Tells which objects of an OpenStreetMap file exist now.

An editor's file keeps what was deleted, and histories and merged extracts hold older versions.
"""

import re
from array import array
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from tripfit.arrays import Bools, Int64s

_CHUNK_BYTES = 4_000_000
_OVERLAP_BYTES = 100
# Two patterns, since a search is far quicker if it begins with plain text.
_DELETION_MARKS = (re.compile(rb"delete[\"'>\s]"), re.compile(rb"visible\s*=\s*[\"']false"))

Deleted = set[tuple[int, int]]  # Ids, each with a version.


class Versions:
    """The id and version of each object of one kind, in the file's order."""

    def __init__(self, deleted: Deleted) -> None:
        self._deleted = deleted
        self._ids, self._ranks = array("q"), array("q")

    def add(self, item: Any) -> int:  # noqa: ANN401 - osmium's object
        """Note an object, and return its number."""
        key = item.id, item.version
        self._ids.append(key[0])
        self._ranks.append(2 * key[1] + (not item.visible or key in self._deleted))
        return len(self._ids) - 1

    @property
    def ids(self) -> Int64s:
        """Each object's id."""
        return np.array(self._ids, np.int64)

    def are_current(self) -> Bools:
        """Tell for each object whether it is the newest version, and that is no deletion."""
        ranks = np.array(self._ranks, np.int64)
        ids, group = np.unique(self.ids, return_inverse=True)
        highest = np.zeros(len(ids), np.int64)
        np.maximum.at(highest, group, ranks)
        return np.asarray((ranks == highest[group]) & (ranks % 2 == 0))


def deleted_in_xml(path: Path) -> dict[str, Deleted]:
    """Return the deleted objects of each kind. osmium passes over JOSM's `action="delete"`."""
    deleted: dict[str, Deleted] = {"node": set(), "way": set(), "relation": set()}
    if not _may_have_deletions(path):
        return deleted
    section = ""  # Of a change file.

    def note(name: str, attributes: dict[str, str]) -> None:
        nonlocal section
        if name in {"create", "modify", "delete"}:
            section = name
        elif name in deleted and (
            "delete" in {section, attributes.get("action")} or attributes.get("visible") == "false"
        ):
            version = max(int(attributes.get("version", 0)), 0)
            deleted[name].add((int(attributes.get("id", 0)), version))

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with path.open("rb") as file:
        for chunk in iter(partial(file.read, _CHUNK_BYTES), b""):
            parser.Parse(chunk)
    return deleted


def _may_have_deletions(path: Path) -> bool:
    """Search the bare bytes, which spares most files a slow reading."""
    text = b""
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            text = text[-_OVERLAP_BYTES:] + chunk.replace(b"\0", b"")  # As UTF-16 has them.
            if any(mark.search(text) for mark in _DELETION_MARKS):
                return True
    return False
