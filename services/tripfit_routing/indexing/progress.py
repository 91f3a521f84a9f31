"""Tells how far a build has come: with a bar on a terminal, and otherwise in the log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from tqdm import tqdm

Advance: TypeAlias = Callable[[int], object]

_FEWEST_NODES = 20_000  # A smaller map is done in about a second.
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"

_log = logging.getLogger(__name__)


@contextmanager
def stage(doing: str, *, steps: int, nodes: int) -> Iterator[Advance]:
    """Announce one stage of indexing so many nodes. Yield what to call with the steps just done."""
    is_small = nodes < _FEWEST_NODES
    title = f"Indexing the map: {doing}"
    with tqdm(
        desc=title, total=steps, bar_format=_BAR, leave=False, disable=is_small or None
    ) as bar:
        if bar.disable and not is_small:
            _log.info(title, extra={"nodes": nodes})
        yield bar.update
