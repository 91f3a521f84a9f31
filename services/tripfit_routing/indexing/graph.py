"""A network as a list of edges, and as adjacency arrays."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Int32s, Int64s


class Links(NamedTuple):
    """Directed edges."""

    tail: Int32s
    head: Int32s
    ms: Int32s

    def where(self, chosen: Bools | Int64s) -> "Links":
        """Return those that a mask or a list of numbers picks."""
        return Links(self.tail[chosen], self.head[chosen], self.ms[chosen])

    def reversed(self) -> "Links":
        """Return each edge driven the other way."""
        return Links(self.head, self.tail, self.ms)

    def plus(self, others: "Links") -> "Links":
        """Return these edges, and then the others."""
        return Links._make(map(np.concatenate, zip(self, others, strict=True)))


class Graph(NamedTuple):
    """The edges that leave node `v` are numbers `start[v]` to `start[v + 1]`."""

    start: Int64s
    to: Int32s
    ms: Int32s


def graph_of(links: Links, count: int) -> Graph:
    """Group edges by the node that they leave. Those that are sorted so keep their numbers."""
    order = np.argsort(links.tail, kind="stable")
    start = starts(np.bincount(links.tail, minlength=count))
    return Graph(start, links.head[order], links.ms[order])


def both_directions(links: Links, count: int) -> tuple[Graph, Graph]:
    """Return the graph as driven, and with every edge reversed."""
    return graph_of(links, count), graph_of(links.reversed(), count)


def starts(lengths: Int64s) -> Int64s:
    """Return where each of some runs begins if they lie end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths)])
