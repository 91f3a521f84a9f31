"""Reads a GraphML file."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path
from typing import Any

import networkx as nx

from tripfit_routing.maps.graph import read_graph
from tripfit_routing.maps.imported import Reading, damaged

_CHUNK_BYTES = 4_000_000


def read_graphml_file(path: Path, content: bytes) -> Reading:
    """Read the graph in a file, whose unpacked content is given."""
    return read_graph(parse_graphml(path, content), str(path))


def parse_graphml(path: Path, content: bytes) -> nx.Graph[Any]:
    """Return that graph as it is."""
    try:
        graph: nx.Graph[Any] = nx.read_graphml(_InLargeChunks(content), force_multigraph=True)
    except (
        *(SyntaxError, nx.NetworkXError, ValueError, LookupError),
        *(TypeError, AttributeError, RecursionError),  # networkx trusts the file's structure.
    ) as error:
        raise damaged(path, error) from error
    _apply_defaults(graph)
    return graph


class _InLargeChunks(BytesIO):
    """Feeds expat seldom, since it reads an unfinished tag from its start each time."""

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(max(size, _CHUNK_BYTES) if size and size > 0 else size)


def _apply_defaults(graph: nx.Graph[Any]) -> None:
    """Give nodes and edges the `<default>` of each key that they lack, as networkx does not."""
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        if isinstance(defaults := graph.graph.get(f"{kind}_default"), dict) and defaults:
            for *_, data in items:
                data.update(defaults | data)
